import { get, path, post } from "../../api.js";
import { h } from "../../dom.js";
import { percent, percentFromRate, rateFromPercent } from "../../format.js";
import { session } from "../../session.js";
import { field, PERCENT } from "../../ui/controls.js";
import { formDialog } from "../../ui/dialog.js";
import { recipeFields, recipeFrom } from "./recipe.js";

export async function openRetrain(targetFar, onQueued) {
  const gallery = await get(path`v1/admin/galleries/${session.gallery}`);
  const fallback = gallery.target_far
    ? `the gallery’s ${percent(gallery.target_far)} applies`
    : "the threshold goes where both errors are equal";
  formDialog({
    title: "Retrain",
    content: [
      h("p.muted", "The new model becomes active when it is ready. You can roll back."),
      await recipeFields(gallery),
      field(
        "Target false-accept rate (%)",
        h("input", { ...PERCENT, name: "target", value: percentFromRate(targetFar) }),
        `Left empty, ${fallback}.`,
      ),
    ],
    action: "Start training",
    submit: (values) =>
      post("v1/admin/retrain", {
        ...recipeFrom(values),
        gallery: gallery.name,
        target_far: rateFromPercent(values.target),
      }),
    done: onQueued,
  });
}
