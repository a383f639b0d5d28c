// The steps of a capture: ask, connect, listen, and tell the outcome.

import { connectScreen } from "./screens/connect.js";
import { consentScreen } from "./screens/consent.js";
import { deadLinkScreen, outcomeScreen, stoppedScreen, troubleScreen } from "./screens/endings.js";
import { show } from "./screens/frame.js";
import { listeningScreen } from "./screens/listening.js";
import { getBrief, hasToken, isOver, pause, Refusal } from "./service.js";
import { HeadsetError } from "./shared.js";
import { stream } from "./stream.js";

const WATCH_SECONDS = 2;

let lastBrief = null;

/** The service forgets old and erased captures, but the way back is still known here. */
async function refreshBrief() {
  try {
    lastBrief = await getBrief();
    return lastBrief;
  } catch (error) {
    if (error.isDeadLink && lastBrief) return { ...lastBrief, status: "expired", advice: null };
    throw error;
  }
}

/** Calls `next` with the capture as it stands now, unless it is over. */
async function resume(next) {
  let brief;
  try {
    brief = await refreshBrief();
  } catch (error) {
    show(error.isDeadLink ? deadLinkScreen() : troubleScreen(error, () => resume(next)));
    return;
  }
  if (isOver(brief)) show(outcomeScreen(brief));
  else next(brief);
}

function ask(brief) {
  const onAgree = () => resume(offerHeadsets);
  show(consentScreen(brief, { onAgree, onDecline: () => stop(brief) }));
}

function stop(brief) {
  show(stoppedScreen(brief, () => resume(ask)));
}

function offerHeadsets(brief, problem) {
  const stopping = new AbortController();
  const onCancel = () => {
    stopping.abort();
    stop(brief);
  };
  const onChoose = (driver) => listen(driver, brief, stopping.signal, onCancel);
  const screen = connectScreen(brief, problem, { onChoose, onCancel });
  show(screen);
  watch(screen);
}

/** The command may stream into the capture meanwhile, or its time may run out. */
async function watch(screen) {
  while (screen.isConnected) {
    await pause(WATCH_SECONDS);
    const brief = screen.isConnected && (await refreshBrief().catch(() => null));
    if (brief && isOver(brief) && screen.isConnected) show(outcomeScreen(brief));
  }
}

async function listen(driver, brief, signal, onStop) {
  const screen = listeningScreen(brief, onStop);
  try {
    const answer = await stream(driver, brief, {
      signal,
      onConnected: () => show(screen.node),
      onAnswer: screen.update,
      onRetry: screen.showRetry,
    });
    if (answer) show(outcomeScreen({ ...brief, ...answer }));
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof HeadsetError || error instanceof Refusal)) reportError(error);
    resume((latest) => offerHeadsets(latest, error.message));
  }
}

// Another link pasted into this tab changes only the fragment, which loads nothing by itself.
window.addEventListener("hashchange", () => location.reload());

if (hasToken) resume(ask);
else show(deadLinkScreen());
