// Creating a gallery, changing its policy and erasing it.

import { patch, path, post, Problem, remove } from "../../api.js";
import { h } from "../../dom.js";
import { count, percentFromRate, rateFromPercent } from "../../format.js";
import { checkbox, field, GALLERY_NAME, PERCENT, TEXT } from "../../ui/controls.js";
import { confirmDialog, formDialog } from "../../ui/dialog.js";
import { recipeFields, recipeFrom } from "../models/recipe.js";

const SECONDS = { type: "number", step: "any" };
const SWITCHES = {
  lockout: ["Lock out after failures", "Delays, then stops, attempts that keep failing."],
  hide_scores: ["Withhold scores", "Keys without admin get the decision alone."],
  adapt_templates: ["Adapt templates", "Folds confidently verified probes into templates."],
};

export async function openCreation(done) {
  formDialog({
    title: "New gallery",
    content: [
      field("Name", h("input", { ...GALLERY_NAME, name: "name" }), `${GALLERY_NAME.title}.`),
      field(
        "Channels (optional)",
        h("input", { name: "channels", spellcheck: "false" }),
        "With commas between. Left empty, they are those of the first good recording.",
      ),
      field(
        "Seconds to enroll (optional)",
        h("input", { ...SECONDS, name: "enroll_seconds" }),
        "Usable signal that a person needs. It cannot be changed later.",
      ),
      await recipeFields(),
    ],
    action: "Create gallery",
    submit: (values) =>
      post("v1/admin/galleries", {
        ...recipeFrom(values),
        name: values.name,
        channels: values.channels ? values.channels.split(",").map((name) => name.trim()) : null,
        enroll_seconds: values.enroll_seconds ? Number(values.enroll_seconds) : undefined,
      }),
    done,
  });
}

export function openPolicy(gallery, done) {
  const switches = Object.keys(SWITCHES);
  formDialog({
    title: `Policy of ${gallery.name}`,
    content: [
      field(
        "Target false-accept rate (%)",
        h("input", { ...PERCENT, name: "target", value: percentFromRate(gallery.target_far) }),
        "Applies from the next training on. Left empty, both errors are made equal.",
      ),
      field(
        "Most false accepts (%)",
        h("input", { ...PERCENT, name: "ceiling", value: percentFromRate(gallery.max_far) }),
        "A ceiling for when there is no target, from the next training on. Left empty, there is none.",
      ),
      field(
        "Sites that a capture may return to",
        h("input", {
          name: "origins",
          value: gallery.return_origins.join(" "),
          spellcheck: "false",
        }),
        "Such as https://app.example.org, with spaces between.",
      ),
      field(
        "Seconds a probe needs",
        h("input", { ...SECONDS, name: "probe", value: gallery.probe_seconds, required: true }),
      ),
      switches.map((name) => {
        const [label, hint] = SWITCHES[name];
        return checkbox(label, { name, checked: gallery[name] }, hint);
      }),
    ],
    action: "Save policy",
    submit: (values) =>
      patch(path`v1/admin/galleries/${gallery.name}`, {
        target_far: rateFromPercent(values.target),
        max_far: rateFromPercent(values.ceiling),
        return_origins: values.origins.split(/[\s,]+/).filter(Boolean),
        probe_seconds: Number(values.probe),
        ...Object.fromEntries(switches.map((name) => [name, name in values])),
      }),
    done,
  });
}

export function openErasure({ name, people }, done) {
  confirmDialog({
    title: `Erase ${name}?`,
    consequence:
      `Its ${count(people, "person", "people")}, its background, its models and the keys tied ` +
      "to it go at once, and cannot be brought back.",
    content: field("Type its name to confirm", h("input", { ...TEXT, name: "typed" })),
    action: "Erase for good",
    submit: ({ typed }) => {
      if (typed !== name) throw new Problem({ detail: `Type “${name}” to erase it.` });
      return remove(path`v1/admin/galleries/${name}`);
    },
    done,
  });
}
