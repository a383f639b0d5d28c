// One connection to a headset, streamed into the capture.

import { Outbox } from "./outbox.js";
import { isOver, pause, sendChunk } from "./service.js";
import { connect, HeadsetError } from "./shared.js";

const CHUNK_SECONDS = 0.5;
const LOST =
  "The connection to the headset was lost. Check that it is on and close by, then connect again.";

/**
 * Gives the deciding answer, or null once `signal` is aborted; anything else that ends it is thrown.
 * The headset is released either way.
 */
export async function stream(driver, brief, { signal, onConnected, onAnswer, onRetry }) {
  // What follows a reload or a lost connection does not join on to what came before.
  const outbox = new Outbox(brief.next_offset && brief.next_offset + 1);
  let isLost = false;
  const disconnect = await connect(driver, {
    wanted: brief.channels,
    onBlock: (block) => outbox.add(block),
    onLost: () => (isLost = true),
  });
  signal.addEventListener("abort", disconnect);
  try {
    if (signal.aborted) return null;
    onConnected();
    while (!(isLost && outbox.isEmpty)) {
      if (!outbox.isBehind) await pause(CHUNK_SECONDS);
      if (signal.aborted) return null;
      if (outbox.isEmpty) continue;
      const answer = await sendChunk(outbox.take(), () => {
        signal.throwIfAborted();
        onRetry();
      });
      if (isOver(answer)) return answer;
      onAnswer(answer);
    }
    throw new HeadsetError(LOST);
  } finally {
    await disconnect();
  }
}
