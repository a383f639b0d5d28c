// Says what is recorded and kept, and asks.

import { h } from "../shared.js";
import { button, heading, stepScreen } from "./frame.js";

const RECORDED =
  "The faint electrical activity of your brain, called EEG, which the headset picks up on your " +
  "skin. It cannot read your thoughts. It can hold signs of your health, so it is treated as " +
  "medical data.";
const ERASURE = "You can ask the site that sent you here to erase it.";
const FINGERPRINT = "a short fingerprint of it, so that no one can use it again";

export function consentScreen(brief, { onAgree, onDecline }) {
  const enrolls = brief.purpose === "enroll";
  const facts = {
    "What is recorded": RECORDED,
    "What is kept": enrolls ? keptOfEnrollment() : keptOfLogin(brief),
    "How long it takes": enrolls
      ? `About ${Math.ceil(brief.needed_seconds)} seconds of sitting still, once the headset fits.`
      : `A few seconds of sitting still, and at most ${Math.ceil(brief.max_seconds)}.`,
  };
  return stepScreen(
    "Agree",
    heading(enrolls ? "Set up your headset" : "Confirm that it’s you"),
    h(
      "p.lead",
      enrolls
        ? "A short recording teaches the service to recognise you."
        : "A short recording is compared with those you gave before.",
      " Nothing is recorded until you agree.",
    ),
    h(
      "dl.terms",
      Object.entries(facts).map(([term, text]) => h("div", h("dt", term), h("dd", text))),
    ),
    h("div.choices", button("I agree", onAgree, "primary"), button("No, thanks", onDecline)),
  );
}

function keptOfEnrollment() {
  return `The recording is stored encrypted, to recognise you and to tell people apart. ${ERASURE}`;
}

function keptOfLogin({ keep, adapts }) {
  return keep || adapts
    ? `The recording may be stored, encrypted, to recognise you better next time. ${ERASURE}`
    : "The recording is deleted as soon as there is an answer. What stays is the time, the " +
        `answer, and ${FINGERPRINT}.`;
}
