// A headset, streamed into the capture. A login or an enrollment ends at the first lasting fault.
// A watch outlives faults of the network and of the headset.

import { Outbox } from "./outbox.js";
import { isOver, sendChunk } from "./service.js";
import { connect, HeadsetError } from "./shared.js";
import { pause, stayAwake, wakeThoseDue } from "./timers.js";

const CHUNK_SECONDS = 0.5;
const WATCH_CHUNK_SECONDS = 1;
// Older signal says nothing of who wears the headset now.
const WATCH_BACKLOG_SECONDS = 10;
const WATCH_RETRY_SECONDS = [1, 2, 4];
const RECONNECT_SECONDS = 2;
const LOST =
  "The connection to the headset was lost. Check that it is on and close by, then connect again.";

/**
 * Gives the last answer, or null once `signal` is aborted; anything else that ends it is thrown.
 * The headset is released either way.
 */
export async function stream(driver, brief, { signal, onConnected, onAnswer, onRetry, onLost }) {
  let { watching, next_offset: end } = brief;
  let again = false;

  async function send(outbox) {
    const retry = () => {
      signal.throwIfAborted();
      onRetry();
    };
    if (!watching) return sendChunk(outbox.take(), retry);
    outbox.dropOlderThan(WATCH_BACKLOG_SECONDS);
    return sendChunk(outbox.take(), retry, WATCH_RETRY_SECONDS).catch((error) => {
      if (!error.mayPass) throw error;
    });
  }

  async function streamUntilLost() {
    // What follows a reload or a lost connection does not join on to what came before.
    const outbox = new Outbox(end && end + 1);
    let isLost = false;
    const disconnect = await connect(driver, {
      wanted: brief.channels,
      legacyDaisyPairing: brief.legacy_daisy_pairing,
      again,
      onBlock: (block) => {
        outbox.add(block);
        wakeThoseDue();
      },
      onLost: () => (isLost = true),
    });
    signal.addEventListener("abort", disconnect);
    try {
      if (!signal.aborted && !again) onConnected();
      again = true;
      while (!(isLost && outbox.isEmpty)) {
        if (!outbox.isBehind) await pause(watching ? WATCH_CHUNK_SECONDS : CHUNK_SECONDS);
        if (signal.aborted) return null;
        const answer = !outbox.isEmpty && (await send(outbox));
        if (!answer || signal.aborted) continue;
        if (isOver(answer)) return answer;
        watching = answer.watching;
        onAnswer(answer);
      }
      throw new HeadsetError(LOST);
    } finally {
      end = outbox.end;
      signal.removeEventListener("abort", disconnect);
      await disconnect();
    }
  }

  const release = stayAwake();
  try {
    while (!signal.aborted) {
      try {
        return await streamUntilLost();
      } catch (error) {
        if (!(error instanceof HeadsetError && watching && again)) throw error;
        const last = await onLost();
        if (last) return last;
        await pause(RECONNECT_SECONDS);
      }
    }
    return null;
  } finally {
    release();
  }
}
