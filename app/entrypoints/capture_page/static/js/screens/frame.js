// What the screens have in common.

import { fill, h } from "../shared.js";

const STEPS = ["Agree", "Connect", "Record"];

/** Moves the focus to the heading, from where a screen reader goes on. */
export function show(screen) {
  fill(document.querySelector("main"), screen);
  const title = screen.querySelector("h1");
  document.title = title.textContent;
  title.focus();
}

export const heading = (text) => h("h1", { tabindex: -1 }, text);

export function stepScreen(step, ...content) {
  const items = STEPS.map((name, at) =>
    h(
      at < STEPS.indexOf(step) ? "li.done" : "li",
      { "aria-current": name === step && "step" },
      name,
    ),
  );
  return h("section.screen", h("ol.steps", { "aria-label": "Steps" }, items), content);
}

export function button(text, onclick, kind = "plain") {
  return h(`button.button.${kind}`, { type: "button", onclick }, text);
}

/** A screen reader repeats text that is set again, even if it is the same. */
export function say(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
