import { h } from "../../dom.js";
import { secondsLeft } from "../../format.js";
import { badge } from "../../ui/feedback.js";

export function stateBadges(person) {
  const states = {
    enrolling: ["warn", `Needs ${secondsLeft(person.remaining_seconds)} more`],
    awaiting_model: ["info", "Awaiting a model"],
    enrolled: ["good", "Enrolled"],
    background: ["neutral", "Background"],
  };
  return h(
    "div.badges",
    badge(...states[person.state]),
    person.own_threshold && badge("warn", "Own threshold"),
    person.locked && badge("bad", "Locked"),
    person.damaged && badge("bad", "Damaged"),
  );
}
