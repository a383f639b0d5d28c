// The wearer is being watched: what the site is told, and how to stop.

import { dial } from "../dial.js";
import { h } from "../shared.js";
import { button, heading, say } from "./frame.js";

const KEEP_OPEN = "Keep this tab open. It goes on in the background.";
const STATES = {
  learning: ["Learning who you are", "Sit as you usually do. This takes about 20 seconds."],
  present: ["The site knows that you’re here", KEEP_OPEN],
  away: ["The site sees you as away", "Put the headset back on, with its sensors on your skin."],
};
const RETRYING = "The service cannot be reached. Keep the headset on: trying again…";
const RECONNECTING = "The headset was lost. Switch it on and keep it close: connecting again…";

export function watchingScreen(brief, { onStop, onReconnect }) {
  const [title, advice] = [heading(""), h("p.lead")];
  const picture = dial(brief.channels ?? []);
  const onward =
    brief.return_url &&
    h(
      "a.button.primary",
      { href: brief.return_url, target: "_blank", rel: "noopener" },
      "Continue in a new tab",
    );
  const reconnect = button("Choose the headset again", onReconnect);

  function update(answer) {
    const [name, usual] = STATES[answer.presence];
    const { usable_seconds: usable, remaining_seconds: remaining, presence } = answer;
    say(title, name);
    say(advice, answer.advice || usual);
    document.title = `Watching: ${name}`;
    reconnect.hidden = true;
    const states = Object.entries(answer.quality?.channels ?? {});
    if (states.length) picture.showContact(new Map(states.map(([at, is]) => [at, is === "good"])));
    const learned = usable / (usable + remaining || 1);
    picture.showProgress({ learning: learned, present: 1, away: 0 }[presence], name);
  }

  function showLost() {
    say(advice, RECONNECTING);
    reconnect.hidden = false;
  }

  const node = h(
    "section.screen.centred",
    h("p.watched", "You are being watched through the headset"),
    h("div.guidance", { role: "status" }, title, advice),
    picture.node,
    h("div.choices", onward, reconnect, button("Stop being watched", onStop)),
  );
  update(brief);
  return { node, update, showLost, showRetry: () => say(advice, RETRYING) };
}
