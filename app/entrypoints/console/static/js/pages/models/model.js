// One model: its validation figures, and what another threshold would cost.

import { detChart } from "../../charts/det.js";
import { scoresChart } from "../../charts/scores.js";
import { fill, h } from "../../dom.js";
import { number, percent, score, sentence, shortId } from "../../format.js";
import { card, facts } from "../../ui/blocks.js";
import { button, field } from "../../ui/controls.js";
import { notice, notices } from "../../ui/feedback.js";
import { falseRejects, verdictNotice } from "../../ui/grade.js";
import { easilyMatchedNotice, leftOutNotice } from "../people/findings.js";

const CHART_HEIGHT = 260;
const GENUINE_TRIALS = {
  sessions: "True claims came from other sessions than the enrollment.",
  recordings: "True claims came from other recordings, not known to be of another day.",
  "one recording": "True claims came from the same recording as the enrollment.",
};

export function modelCard(model, retrain) {
  const title = ["Model ", shortId(model.id)];
  const settings = Object.entries(model.params).map(([name, value]) => `, ${name}=${value}`);
  const recipe = h("span.muted", `${model.method} on ${model.features}`, settings);
  if (!model.validation) return card(title, recipe, notice("bad", model.error));
  return [
    card(
      title,
      recipe,
      heldNotice(model),
      verdictNotice(model),
      figures(model),
      trials(model.validation),
      notices("warn", model.warnings),
      leftOutNotice(model),
      easilyMatchedNotice(model),
    ),
    tradeOff(model, retrain),
  ];
}

export function heldNotice({ held, active }) {
  return held && !active && notice("warn", h("strong", "Not made active"), sentence(held));
}

function figures({ validation, threshold, target_far: target, max_far: ceiling }) {
  const rate = (term, name) => {
    const [low, high] = validation[`${name}_interval`].map(percent);
    return [term, percent(validation[name]), `Interval ${low} to ${high}`];
  };
  const capped = ceiling ? `, or at most ${percent(ceiling)} false accepts` : "";
  const aim = target
    ? `Aimed at ${percent(target)} false accepts`
    : `At the equal error rate${capped}`;
  const spansSessions = validation.frr_basis === "sessions";
  return facts(
    [
      rate("False accepts (FAR)", "far"),
      validation.far_strangers != null && [
        "Strangers accepted",
        percent(validation.far_strangers),
        "People whom it was not trained on",
      ],
      ["Impostors who get in", percent(validation.far_before_delay), "Before the first delay"],
      spansSessions
        ? rate("False rejects (FRR)", "frr")
        : ["False rejects (FRR)", falseRejects(validation), sameDay(validation)],
      rate(spansSessions ? "Equal error rate" : "Equal error rate, simulated", "eer"),
      validation.capture_frr != null && [
        "In captures",
        percent(validation.capture_frr),
        `False rejects, at ${percent(validation.capture_far)} false accepts`,
      ],
      ["Threshold", score(threshold), aim],
    ],
    "large",
  );
}

function sameDay({ frr_same_day: rate }) {
  return rate == null ? "It takes a second day" : `Within one day it is ${percent(rate)}`;
}

function trials(validation) {
  const how =
    validation.capture_frr == null
      ? `${number(validation.n_people)} people, each scored by a model trained without them`
      : `the later days of ${number(validation.n_people_with_sessions)} people, each day scored by templates without it`;
  return h(
    "p.muted",
    `Measured on ${how}: `,
    `${number(validation.n_genuine)} true claims and ${number(validation.n_impostor)} false ones. `,
    GENUINE_TRIALS[validation.genuine_trials],
    validation.frr_basis !== "sessions" && " The charts show a simulated change of day.",
  );
}

function tradeOff({ validation, threshold }, retrain) {
  const own = { threshold, far: validation.far, frr: validation.frr };
  const points = operatingPoints(validation.curve, own);
  const det = detChart(validation, CHART_HEIGHT);
  const scores = scoresChart({ histogram: validation.histogram, threshold, height: CHART_HEIGHT });
  const slider = h("input", { type: "range", max: points.length - 1, oninput: show });
  const cost = h("div");
  const rejects = `False rejects${validation.frr_basis === "sessions" ? "" : ", simulated"}`;
  const chosen = () => points[slider.value];

  function show() {
    const { threshold, far, frr } = chosen();
    const entries = [
      ["Threshold", score(threshold)],
      ["False accepts", percent(far)],
      [rejects, percent(frr)],
    ];
    det.movePoint({ far, frr });
    scores.moveThreshold(threshold);
    fill(cost, facts(entries));
    slider.ariaValueText = entries.map((entry) => entry.join(" ")).join(", ");
  }

  // A target of zero cannot be asked for; one error in all the trials is the nearest to it.
  const target = () => Math.min(0.99, chosen().far || 1 / validation.n_impostor);
  slider.value = points.indexOf(own);
  show();
  return card(
    "What a threshold would cost",
    null,
    h("div.pair", det, scores),
    h(
      "div.trade-off",
      field("Try a threshold", slider),
      cost,
      button("Aim at this rate…", () => retrain(Number(target().toPrecision(2)))),
    ),
  );
}

function operatingPoints({ thresholds, far, frr }, own) {
  const curve = thresholds.map((threshold, n) => ({ threshold, far: far[n], frr: frr[n] }));
  return [...curve, own].sort((a, b) => a.threshold - b.threshold);
}
