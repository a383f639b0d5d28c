// Says what is recorded and kept, and asks.

import { h } from "../shared.js";
import { button, heading, stepScreen } from "./frame.js";

const RECORDED =
  "The faint electrical activity of your brain, called EEG, which the headset picks up on your " +
  "skin. It cannot read your thoughts. It can hold signs of your health, so it is treated as " +
  "medical data.";
const ERASURE = "You can ask the site that sent you here to erase it.";
const FINGERPRINT = "a short fingerprint of it, so that no one can use it again";
const WATCHED =
  "For as long as you wear the headset, up to 12 hours, the site learns whether you are there, " +
  "away, or replaced by someone else, and when that changes. It learns nothing else. You can " +
  "stop at any time on this page.";
const KEPT_OF_WATCH =
  "While you are watched, a short sample of your signal is stored encrypted, to compare with. " +
  "It is deleted at the end. The times at which you came and went stay on record.";

const PURPOSES = {
  enroll: (brief) => ({
    title: "Set up your headset",
    lead: "A short recording teaches the service to recognise you.",
    kept: `The recording is stored encrypted, to recognise you and to tell people apart. ${ERASURE}`,
    length: `About ${Math.ceil(brief.needed_seconds)} seconds of sitting still, once the headset fits.`,
  }),
  verify: (brief) => ({
    title: "Confirm that it’s you",
    lead: "A short recording is compared with those you gave before.",
    kept: keptOfLogin(brief),
    length: `A few seconds of sitting still, and at most ${Math.ceil(brief.max_seconds)}.`,
  }),
  watch: () => ({
    title: "Let the site see that you’re still here",
    lead: "The headset can tell whether the same person still wears it.",
  }),
};

export function consentScreen(brief, { onAgree, onDecline }) {
  const { title, lead, kept, length } = PURPOSES[brief.watching ? "watch" : brief.purpose](brief);
  const facts = {
    "What is recorded": RECORDED,
    "What is kept": [kept, brief.watch && KEPT_OF_WATCH].filter(Boolean).join(" "),
    ...(length && { "How long it takes": length }),
    ...(brief.watch && { [length ? "Afterwards you are watched" : "You are watched"]: WATCHED }),
  };
  return stepScreen(
    "Agree",
    heading(title),
    h("p.lead", lead, " Nothing is recorded until you agree."),
    h(
      "dl.terms",
      Object.entries(facts).map(([term, text]) => h("div", h("dt", term), h("dd", text))),
    ),
    h("div.choices", button("I agree", onAgree, "primary"), button("No, thanks", onDecline)),
  );
}

function keptOfLogin({ keep, adapts }) {
  return keep || adapts
    ? `The recording may be stored, encrypted, to recognise you better next time. ${ERASURE}`
    : "The recording is deleted as soon as there is an answer. What stays is the time, the " +
        `answer, and ${FINGERPRINT}.`;
}
