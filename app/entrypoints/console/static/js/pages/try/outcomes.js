// The service's answers, in words and pictures.

import { get, path } from "../../api.js";
import { scoresChart } from "../../charts/scores.js";
import { h } from "../../dom.js";
import {
  count,
  name,
  percent,
  score,
  seconds,
  secondsLeft,
  sentence,
  shortId,
} from "../../format.js";
import { may } from "../../session.js";
import { facts } from "../../ui/blocks.js";
import { notice, notices, progressBar } from "../../ui/feedback.js";
import { gradeCaution } from "../../ui/grade.js";
import { icon } from "../../ui/icons.js";

const REPLAY = "This signal was enrolled or accepted before. EEG never repeats: record afresh.";
const WITHHELD = "This gallery withholds scores from keys without the admin scope.";

export async function verification(answer, person) {
  const verdicts = {
    match: [matchTone(answer), "Accepted", "The recording matches ", name(person), "."],
    no_match: ["bad", "Rejected", "The recording does not match ", name(person), "."],
    replay: ["bad", "Rejected as a replay", REPLAY],
  };
  const withheld = answer.score === null;
  return [
    verdict(...verdicts[answer.reason]),
    gradeCaution(answer),
    facts([["Score", withheld ? "Withheld" : score(answer.score)], ...decidedBy(answer)]),
    withheld ? notice("info", WITHHELD) : await againstValidation(answer),
  ];
}

export function identification(answer) {
  const verdicts = {
    match: [matchTone(answer), name(answer.person), "The best match, and above the threshold."],
    no_match: [
      "warn",
      "Nobody in this gallery",
      "No one scores high enough, and clearly above the next.",
    ],
    replay: ["bad", "Rejected as a replay", REPLAY],
  };
  const candidate = (entry) =>
    h(entry.person === answer.person ? "li.chosen" : "li", name(entry.person), score(entry.score));
  return [
    verdict(...verdicts[answer.reason]),
    gradeCaution(answer),
    facts(decidedBy(answer)),
    answer.candidates.length > 0
      ? h("ol.candidates", { "aria-label": "Candidates" }, answer.candidates.map(candidate))
      : !may("admin") && notice("info", "No candidates are listed: a gallery can withhold them."),
  ];
}

export function enrollment(answer) {
  const { usable_seconds: usable, remaining_seconds: remaining, people_needed: needed } = answer;
  const person = name(answer.person);
  const wait = needed
    ? `the first model needs ${count(needed, "more person", "more people")}.`
    : "the first model has yet to finish training.";
  const verdicts = {
    enrolling: [
      "info",
      `${secondsLeft(remaining)} more needed`,
      "Add a recording of ",
      person,
      ".",
    ],
    awaiting_model: ["good", "Enough signal", person, ` is stored; ${wait}`],
    enrolled: ["good", "Enrolled", person, " can be verified."],
  };
  return [
    verdict(...verdicts[answer.state]),
    h(
      "div.meter",
      progressBar("Usable signal", usable, usable + remaining),
      h("small", `${seconds(usable)} usable, in ${count(answer.sessions, "session")}`),
      h("small", `${secondsLeft(remaining)} remaining`),
    ),
    answer.advice && notice("info", sentence(answer.advice)),
    notices("warn", answer.warnings),
  ];
}

export function background({ person, usable_seconds: usable, warnings }) {
  const total = ` has ${seconds(usable)} of background, for the next training.`;
  return [verdict("good", "Added as background", name(person), total), notices("warn", warnings)];
}

const matchTone = ({ grade }) => (grade === "unfit" ? "warn" : "good");

function verdict(tone, title, ...explanation) {
  return h(`div.verdict.${tone}`, icon(tone), h("div", h("strong", title), h("p", explanation)));
}

function decidedBy(answer) {
  return [
    ["Threshold", score(answer.threshold)],
    ["Model", shortId(answer.model)],
  ];
}

/** Only an admin may read a model; and the verdict is worth showing even if that fails. */
async function againstValidation({ model: id, threshold, score }) {
  const model = may("admin") && (await get(path`v1/admin/models/${id}`).catch(() => null));
  if (!model) return null;
  const { validation } = model;
  const rate = (kind) =>
    `${percent(validation[kind])} (up to ${percent(validation[`${kind}_interval`][1])})`;
  return [
    scoresChart({ histogram: validation.histogram, threshold, score, height: 190 }),
    h(
      "small",
      `In validation on ${validation.n_people} people, false accepts were ${rate("far")} `,
      `an attempt, and ${percent(validation.far_before_delay)} before the first delay. `,
      validation.frr_basis === "sessions"
        ? `False rejects were ${rate("frr")}. `
        : "False rejects on another day are not measured. ",
      model.warnings.length > 0 &&
        h("a", { href: "#models" }, `The model has ${count(model.warnings.length, "warning")}.`),
    ),
  ];
}
