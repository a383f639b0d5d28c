// The steps of a capture: ask, connect, listen, perhaps watch, and tell the outcome.

import { connectScreen } from "./screens/connect.js";
import { consentScreen } from "./screens/consent.js";
import {
  deadLinkScreen,
  otherBrowserScreen,
  outcomeScreen,
  stoppedScreen,
  troubleScreen,
} from "./screens/endings.js";
import { show } from "./screens/frame.js";
import { listeningScreen } from "./screens/listening.js";
import { watchingScreen } from "./screens/watching.js";
import { getBrief, hasToken, isOver, Refusal, stopCapture } from "./service.js";
import { HeadsetError } from "./shared.js";
import { isSignIn, joinSignIn } from "./sign-in.js";
import { stream } from "./stream.js";
import { pause } from "./timers.js";

const POLL_SECONDS = 2;

let lastBrief = null;

/** The service forgets old and erased captures, but the way back is still known here. */
async function refreshBrief() {
  try {
    lastBrief = await getBrief();
    return lastBrief;
  } catch (error) {
    if (!(error.isDeadLink && lastBrief)) throw error;
    return { ...lastBrief, status: "expired", watching: false, advice: null };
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
  if (isOver(brief)) finish(brief);
  else next(brief);
}

async function begin(brief) {
  try {
    if (isSignIn(brief) && !(await joinSignIn(brief))) return show(otherBrowserScreen());
  } catch (error) {
    return show(troubleScreen(error, () => resume(begin)));
  }
  ask(brief);
}

function ask(brief) {
  const onAgree = () => resume(offerHeadsets);
  const onDecline = () => (isSignIn(brief) ? location.replace(brief.return_url) : stop(brief));
  show(consentScreen(brief, { onAgree, onDecline }));
}

/** A sign-in's own page says what failed, and offers another try or a recovery code. */
function finish(brief) {
  if (isSignIn(brief) && ["rejected", "expired"].includes(brief.status)) {
    location.replace(brief.return_url);
  } else show(outcomeScreen(brief));
}

/** A login can be started again. A watch is ended for good, which deletes its signal. */
async function stop(brief) {
  if (!brief.watching) return show(stoppedScreen(brief, () => resume(ask)));
  try {
    show(outcomeScreen({ ...brief, ...(await stopCapture()) }));
  } catch (error) {
    if (error.isDeadLink) resume(stop);
    else show(troubleScreen(error, () => stop(brief)));
  }
}

function offerHeadsets(brief, problem) {
  const stopping = new AbortController();
  const onCancel = () => {
    stopping.abort();
    stop(brief);
  };
  const onChoose = (driver) => listen(driver, brief, stopping);
  const screen = connectScreen(brief, problem, { onChoose, onCancel });
  show(screen);
  followCommand(brief, screen);
}

/** The command may stream into the capture meanwhile, or its time may run out. */
async function followCommand(first, node) {
  let watched;
  while (node.isConnected) {
    await pause(POLL_SECONDS);
    const brief = node.isConnected && (await refreshBrief().catch(() => null));
    if (!brief || !node.isConnected) continue;
    if (isOver(brief)) finish(brief);
    else if (watched) watched.update(brief);
    else if (brief.watching && brief.next_offset > first.next_offset) {
      watched = watchingScreen(brief, { onStop: () => stop(brief) });
      show((node = watched.node));
    }
  }
}

async function listen(driver, brief, stopping) {
  const { signal } = stopping;
  const leaveFor = (next) => () => {
    stopping.abort();
    next(brief);
  };
  const actions = { onStop: leaveFor(stop), onReconnect: leaveFor(() => resume(offerHeadsets)) };
  let screen = brief.watching
    ? watchingScreen(brief, actions)
    : listeningScreen(brief, actions.onStop);

  function onAnswer(answer) {
    if (answer.watching && !brief.watching) {
      brief = { ...brief, ...answer };
      screen = watchingScreen(brief, actions);
      show(screen.node);
    }
    screen.update(answer);
  }

  /** Gives the capture if it has ended while the headset was away. */
  async function onLost() {
    const latest = await refreshBrief().catch(() => null);
    if (latest && isOver(latest)) return latest;
    if (latest) screen.update(latest);
    screen.showLost();
  }

  try {
    const answer = await stream(driver, brief, {
      signal,
      onConnected: () => show(screen.node),
      onAnswer,
      onRetry: () => screen.showRetry(),
      onLost,
    });
    if (answer && !signal.aborted) finish({ ...brief, ...answer });
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof HeadsetError || error instanceof Refusal)) reportError(error);
    resume((latest) => offerHeadsets(latest, error.message));
  }
}

// Another link pasted into this tab changes only the fragment, which loads nothing by itself.
window.addEventListener("hashchange", () => location.reload());

if (hasToken) resume(begin);
else show(deadLinkScreen());
