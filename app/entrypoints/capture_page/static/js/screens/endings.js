// The ways in which a visit ends.

import { h, icon } from "../shared.js";
import { button, heading } from "./frame.js";

const RETURN_MILLISECONDS = 4000;
const START_AGAIN = "Go back to the site that sent you here, and start again.";
const OUTCOMES = {
  accepted: ["good", "It’s you", "You can take the headset off."],
  enrolled: ["good", "Your recording is saved", "You can take the headset off."],
  rejected: ["warn", "We could not confirm that it’s you", START_AGAIN],
  refit: ["warn", "The headset did not fit well", START_AGAIN],
  expired: ["info", "This link has expired", `A link works for a short time only. ${START_AGAIN}`],
};
const WATCH_ENDINGS = {
  changed: ["warn", "Someone else seems to wear the headset", START_AGAIN],
  away: ["info", "You are no longer watched", "You can take the headset off."],
};

export function outcomeScreen({ status, presence, refit, advice, return_url: returnUrl }) {
  const [tone, title, text] = presence
    ? (WATCH_ENDINGS[presence] ?? WATCH_ENDINGS.away)
    : OUTCOMES[refit && ["rejected", "expired"].includes(status) ? "refit" : status];
  if (tone !== "good") return ending(tone, title, advice ?? text, wayBack(returnUrl, "Go back"));
  // Replaced, so that the Back button does not lead to a page that sends one forward again.
  if (returnUrl) setTimeout(() => location.replace(returnUrl), RETURN_MILLISECONDS);
  const next = returnUrl ? "You will be taken back in a moment." : "This page can be closed.";
  return ending(tone, title, `${text} ${next}`, wayBack(returnUrl, "Continue"));
}

export function stoppedScreen({ return_url: returnUrl }, onRestart) {
  return ending(
    "info",
    "Nothing is being recorded",
    "You can leave this page, or start again.",
    wayBack(returnUrl, "Go back"),
    button("Start again", onRestart),
  );
}

export function deadLinkScreen() {
  return ending(
    "info",
    "This link does not work",
    `It has expired, or is incomplete. ${START_AGAIN}`,
  );
}

export function otherBrowserScreen() {
  return ending(
    "warn",
    "This is not your sign-in",
    "This link belongs to a sign-in that began in another browser, or has ended. " +
      "If someone sent it to you, do not use it.",
  );
}

export function troubleScreen(error, onRetry) {
  const retry = button("Try again", onRetry, "primary");
  return ending("warn", "Something went wrong", error.message, retry);
}

function ending(tone, title, text, ...choices) {
  return h(
    "section.screen.centred",
    h(`div.emblem.${tone}`, icon(tone)),
    heading(title),
    h("p.lead", text),
    h("div.choices", choices),
  );
}

function wayBack(url, text) {
  return url && h("a.button.primary", { href: url }, text);
}
