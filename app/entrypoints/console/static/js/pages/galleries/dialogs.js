// Creating a gallery, changing its policy and erasing it.

import { patch, path, post, Problem, remove } from "../../api.js";
import { h } from "../../dom.js";
import { count, percentFromRate, rateFromPercent } from "../../format.js";
import { checkbox, field, GALLERY_NAME, options, PERCENT, TEXT } from "../../ui/controls.js";
import { confirmDialog, formDialog } from "../../ui/dialog.js";
import { recipeFields, recipeFrom } from "../models/recipe.js";

const SECONDS = { type: "number", step: "any" };
const SWITCHES = {
  lockout: ["Lock out after failures", "Delays, then stops, attempts that keep failing."],
  hide_scores: ["Withhold scores", "Keys without admin get the decision alone."],
  auto_retrain: [
    "Retrain by itself",
    "As confirmed days come in. A new model takes over only if it is no worse.",
  ],
  adapt_templates: ["Adapt templates", "Adds confidently verified probes to templates."],
  legacy_daisy_pairing: [
    "Pair a Daisy’s packets as version 0.2.0 did",
    "Only for people who enrolled in the browser with that version.",
  ],
};
export const MUSE_SCALES = {
  standard: "Standard: muse-js, muse-lsl, BrainFlow 5.24",
  "mind-monitor": "Mind Monitor’s",
  "brainflow-5.22": "BrainFlow 5.22’s",
  "as-recorded": "As recorded, with no conversion",
};

const names = (text) => (text ? text.split(",").map((name) => name.trim()) : null);

function headsetFields({ wiring, muse_scale: scale } = {}) {
  return [
    field(
      "Wiring (optional)",
      h("input", { name: "wiring", value: wiring?.join(", "), spellcheck: "false" }),
      "For a board such as the Cyton: the site on each pin, with commas between and - for none.",
    ),
    field(
      "A Muse’s microvolts",
      h("select", { name: "muse_scale" }, options(Object.entries(MUSE_SCALES), scale)),
      "Programs disagree on them. Keep to those in which people enrolled.",
    ),
  ];
}

const headsetFrom = ({ wiring, muse_scale }) => ({ wiring: names(wiring), muse_scale });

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
      headsetFields(),
      await recipeFields(),
    ],
    action: "Create gallery",
    submit: (values) =>
      post("v1/admin/galleries", {
        ...recipeFrom(values),
        ...headsetFrom(values),
        name: values.name,
        channels: names(values.channels),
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
      headsetFields(gallery),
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
        ...headsetFrom(values),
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
