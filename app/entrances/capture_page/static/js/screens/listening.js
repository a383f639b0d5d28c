// The headset is on: how it fits, and how far the recording has come.

import { dial } from "../dial.js";
import { h } from "../shared.js";
import { button, heading, stepScreen } from "./frame.js";

const CHECKING = ["Checking the fit", "Each sensor turns green when it touches your skin well."];
const ADJUST = "Adjust the headset";
const HOLD = ["Hold still", "Relax your face and jaw, and breathe as usual."];
const RETRYING = "The network is slow. Keep the headset on: sending again…";

export function listeningScreen(brief, onStop) {
  const title = heading(CHECKING[0]);
  const advice = h("p.lead", CHECKING[1]);
  const count = h("p.muted");
  const picture = dial(brief.channels ?? []);

  function update(answer) {
    const states = Object.entries(answer.quality?.channels ?? {});
    const contact = new Map(states.map(([name, state]) => [name, state === "good"]));
    const good = [...contact.values()].filter(Boolean).length;
    const [name, usual] = answer.usable_seconds > 0 ? HOLD : CHECKING;
    const isPaused = good < contact.size && !answer.quality.usable;
    const { share, text } = progress(brief, answer);
    say(title, isPaused ? ADJUST : name);
    say(advice, answer.advice || usual);
    if (contact.size) {
      say(count, `${good} of ${contact.size} sensors have good contact. ${text}`);
      picture.showContact(contact);
    }
    picture.showProgress(share, text);
  }

  const node = stepScreen(
    "Record",
    h("div.guidance", { role: "status" }, title, advice),
    picture.node,
    count,
    button("Stop", onStop, "link"),
  );
  node.classList.add("centred");
  return { node, update, showRetry: () => say(advice, RETRYING) };
}

function progress({ purpose, max_seconds: most }, answer) {
  const { usable_seconds: usable, remaining_seconds: remaining } = answer;
  if (purpose === "enroll") {
    const left = Math.ceil(remaining);
    const text = `${left} ${left === 1 ? "second" : "seconds"} to go.`;
    return { share: usable / (usable + remaining || 1), text };
  }
  // Most logins end long before the limit, so the ring starts fast and slows down.
  const share = 1 - (1 - Math.min(1, usable / most)) ** 3;
  return { share, text: usable > 0 ? `${Math.floor(usable)} s recorded.` : "" };
}

/** A screen reader repeats text that is set again, even if it is the same. */
function say(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
