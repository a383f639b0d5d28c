// Says how things stand. A tone is good, warn, bad or info.

import { h } from "../dom.js";
import { sentence, words } from "../format.js";
import { icon } from "./icons.js";

const TOAST_MILLISECONDS = { good: 4000, bad: 12_000 };

export function notice(tone, ...content) {
  return h(`div.notice.${tone}`, icon(tone), h("div", content));
}

/** One notice for all the sentences, or nothing. */
export function notices(tone, sentences) {
  return sentences.length > 0 && notice(tone, sentences.map(sentence));
}

export function problemNotice(error) {
  const { code, retry_after: wait, quality } = error.document ?? {};
  // Anything but a refusal is a fault in the console, which belongs in the browser's log.
  if (!error.document) reportError(error);
  const advice = (quality?.warnings ?? []).filter((text) => !error.message.includes(text));
  return notice(
    "bad",
    code && h("strong", words(code)),
    [error.message, ...advice].map(sentence),
    code === "locked" && wait < 3600 && h("p", `The next attempt is allowed in ${wait} s.`),
  );
}

export const badge = (tone, text) => h(`span.badge.${tone}`, text);

export function loading(text = "Loading…") {
  return h("p.loading", { role: "status" }, text);
}

export function emptyState(title, ...content) {
  return h("div.empty", h("strong", title), h("p", content));
}

export function progressBar(label, value, max = 1) {
  return h("progress", { "aria-label": label, value, max });
}

export function toast(text, tone = "good") {
  document.querySelector(".toast")?.remove();
  const node = h("div.toast", { role: "alert" }, notice(tone, text));
  // Whatever lies outside an open dialog is dimmed and hidden from screen readers.
  ([...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body).append(node);
  setTimeout(() => node.remove(), TOAST_MILLISECONDS[tone]);
}
