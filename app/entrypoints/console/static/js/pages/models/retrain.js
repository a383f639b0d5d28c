import { get, path, post } from "../../api.js";
import { h } from "../../dom.js";
import { percent, percentFromRate, rateFromPercent } from "../../format.js";
import { session } from "../../session.js";
import { field, options, PERCENT } from "../../ui/controls.js";
import { formDialog } from "../../ui/dialog.js";
import { recipeFields, recipeFrom } from "./recipe.js";

const ACTIVATIONS = [
  ["if_no_worse", "Unless it is clearly worse than the active one"],
  ["always", "Always"],
  ["never", "Never: I will look at it first"],
];

export async function openRetrain(targetFar, onQueued) {
  const gallery = await get(path`v1/admin/galleries/${session.gallery}`);
  const active = gallery.active_model && (await get(path`v1/admin/models/${gallery.active_model}`));
  const target = targetFar ?? gallery.target_far ?? active?.target_far;
  const ceiling = gallery.max_far ? `, with at most ${percent(gallery.max_far)} false accepts` : "";
  formDialog({
    title: "Retrain",
    content: [
      await recipeFields(gallery),
      field(
        "Target false-accept rate (%)",
        h("input", { ...PERCENT, name: "target", value: percentFromRate(target) }),
        `Left empty, the threshold goes where both errors are equal${ceiling}.`,
      ),
      field(
        "Make it active",
        h("select", { name: "activate" }, options(ACTIVATIONS)),
        "You can roll back either way.",
      ),
    ],
    action: "Start training",
    submit: (values) =>
      post("v1/admin/retrain", {
        ...recipeFrom(values),
        gallery: gallery.name,
        activate: values.activate,
        target_far: rateFromPercent(values.target),
      }),
    done: onQueued,
  });
}
