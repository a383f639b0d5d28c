// The headset is on: how it fits, and how far the recording has come.

import { dial } from "../dial.js";
import { h } from "../shared.js";
import { button, heading, say, stepScreen } from "./frame.js";

const CHECKING = ["Checking the fit", "Each sensor turns green when it touches your skin well."];
const ADJUST = "Adjust the headset";
const HOLD = ["Hold still", "Relax your face and jaw, and breathe as usual."];
const RETRYING = "The network is slow. Keep the headset on: sending again…";

export function listeningScreen(brief, onStop) {
  const title = heading(CHECKING[0]);
  const advice = h("p.lead", CHECKING[1]);
  const [sensors, time] = [h("div"), h("div")];
  const picture = dial(brief.channels ?? []);

  function update(answer) {
    const states = Object.entries(answer.quality?.channels ?? {});
    const contact = new Map(states.map(([name, state]) => [name, state === "good"]));
    const good = [...contact.values()].filter(Boolean).length;
    const [name, usual] = answer.usable_seconds > 0 ? HOLD : CHECKING;
    const fitsBadly = good < contact.size && (!answer.quality.usable || answer.advice);
    const { share, text } = progress(brief, answer);
    say(title, fitsBadly ? ADJUST : name);
    say(advice, answer.advice || usual);
    if (contact.size) {
      say(sensors, `${good} of ${contact.size} sensors have good contact.`);
      say(time, text);
      picture.showContact(contact);
    }
    picture.showProgress(share, text);
  }

  const node = stepScreen(
    "Record",
    h("div.guidance", { role: "status" }, title, advice),
    picture.node,
    h("div.muted", sensors, time),
    button("Stop", onStop, "link"),
  );
  node.classList.add("centred");
  return { node, update, showRetry: () => say(advice, RETRYING) };
}

function progress({ purpose, max_seconds: most }, answer) {
  const { usable_seconds: usable, remaining_seconds: remaining } = answer;
  if (purpose === "enroll") {
    const text = `${seconds(Math.ceil(remaining))} to go.`;
    return { share: usable / (usable + remaining || 1), text };
  }
  // Most logins end long before the limit, so the ring starts fast and slows down.
  const share = 1 - (1 - Math.min(1, usable / most)) ** 3;
  return { share, text: usable > 0 ? `${seconds(Math.floor(usable))} recorded.` : "" };
}

const seconds = (n) => `${n} ${n === 1 ? "second" : "seconds"}`;
