import { h } from "../../dom.js";
import { count, number, percent, seconds } from "../../format.js";
import { chooseGallery, loadGalleries, session } from "../../session.js";
import { card, facts, pageHeader } from "../../ui/blocks.js";
import { button } from "../../ui/controls.js";
import { badge, notices, toast } from "../../ui/feedback.js";
import { gradeBadge, verdictNotice } from "../../ui/grade.js";
import { region } from "../../ui/region.js";
import { MUSE_SCALES, openCreation, openErasure, openPolicy } from "./dialogs.js";

const CHANNELS_NAMED = 14;

export function galleriesPage() {
  const list = region(async () => {
    const galleries = await loadGalleries();
    return h(
      "div.cards",
      galleries.map((gallery) => galleryCard(gallery, changed)),
    );
  });

  function changed(message) {
    toast(message);
    list.refresh();
  }

  function created({ name }) {
    chooseGallery(name);
    changed(`Created ${name}, and switched to it.`);
  }

  return [
    pageHeader(
      "Galleries",
      "Each is one population on one electrode layout, with its own model and policy.",
      !session.caller.gallery &&
        button("New gallery", () => openCreation(created), { kind: "primary" }),
    ),
    list.node,
  ];
}

function galleryCard(gallery, changed) {
  const { name } = gallery;
  const edit = () => openPolicy(gallery, () => changed("The policy is saved."));
  const erase = () => openErasure(gallery, () => changed(`Erased ${name}.`));
  const onOrOff = (on) => (on ? "On" : "Off");
  return card(
    name,
    readiness(gallery),
    verdictNotice(gallery),
    notices(
      "warn",
      gallery.warnings.filter((text) => text !== gallery.verdict),
    ),
    facts(
      [
        ["People", number(gallery.people)],
        ["Background", count(gallery.background_people, "person", "people")],
        ["Channels", layout(gallery.channels)],
        gallery.wiring && ["Wiring", layout(gallery.wiring)],
        gallery.muse_scale !== "standard" && ["Muse scale", MUSE_SCALES[gallery.muse_scale]],
        gallery.legacy_daisy_pairing && ["Daisy", "Packets are paired as in version 0.2.0"],
        ["Method", `${gallery.method} on ${gallery.features}`],
        ["Trains for", aim(gallery)],
        ["Real logins", confirmedLogins(gallery.confirmed_logins)],
        ["Returns to", gallery.return_origins.join(", ") || "No site"],
        [
          "Signal",
          `${seconds(gallery.enroll_seconds)} to enroll, ${seconds(gallery.probe_seconds)} a probe`,
        ],
        ["Scores", gallery.hide_scores ? "For admin keys only" : "For every key"],
        ["Lock-out", onOrOff(gallery.lockout)],
        ["Retraining", gallery.auto_retrain ? "By itself, as days come in" : "When you ask"],
        ["Adaptation", onOrOff(gallery.adapt_templates)],
      ],
      "rows",
    ),
    h(
      "div.buttons",
      button("Edit policy", edit, { label: `Edit policy of ${name}` }),
      !session.caller.gallery && button("Erase", erase, { kind: "danger", label: `Erase ${name}` }),
    ),
  );
}

function aim({ target_far: target, max_far: ceiling }) {
  if (target) return `${percent(target)} false accepts`;
  const limit = ceiling ? `at most ${percent(ceiling)}` : "no ceiling on";
  return `The equal error rate, with ${limit} false accepts`;
}

function confirmedLogins({ attempts, rejected, frr }) {
  if (!attempts) return "None confirmed yet";
  return `${number(rejected)} of ${number(attempts)} confirmed were rejected (${percent(frr)})`;
}

function readiness({ active_model: model, grade, people_needed: needed }) {
  if (model) return gradeBadge(grade);
  return badge("warn", needed ? `Needs ${count(needed, "person", "people")}` : "No model yet");
}

function layout(channels) {
  if (!channels) return "Those of the first good recording";
  if (channels.length <= CHANNELS_NAMED) return channels.join(", ");
  return h("details", h("summary", `${channels.length} channels`), channels.join(", "));
}
