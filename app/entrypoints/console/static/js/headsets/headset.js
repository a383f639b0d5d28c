// The headsets that a browser can read, behind one interface.
//
// A driver has a `title`, a `hint`, `isSupported()`, `suits(wanted, wiring)` and `open(link)`.
// `wanted` and `wiring` are the gallery's channels and wiring, or null. It reports signal as
// blocks in the form of a capture's chunks: `{sfreq, channel_names, unit, offset, samples}`, and
// `device` if the channels are a board's pins. Lost packets make `offset` jump.

import { cyton } from "./cyton.js";
import { HeadsetError } from "./errors.js";
import { muse } from "./muse.js";

export const HEADSETS = [muse, cyton];

const SILENCE_MILLISECONDS = 8000;
const CANNOT_CONNECT =
  "The headset could not be reached. Check that it is switched on and that no other program " +
  "is using it, then try again.";

/**
 * Gives the function that disconnects. `onLost` is called at most once, and never after that.
 * `options` are `wanted`, the gallery's `legacyDaisyPairing`, and `again`, which reopens the
 * headset that was chosen last and so needs no click.
 */
export async function connect(driver, { onBlock, onLost, ...options }) {
  const cleanUps = [];
  let isOpen = true;
  let silence;

  async function disconnect() {
    if (!isOpen) return;
    isOpen = false;
    clearTimeout(silence);
    for (const cleanUp of cleanUps.reverse()) {
      try {
        await cleanUp();
      } catch {
        // The device is gone already, and the other steps are still due.
      }
    }
  }

  function lost() {
    if (isOpen) disconnect().then(onLost);
  }

  // A headset that is switched off behind its dongle just falls silent.
  function expectMore() {
    clearTimeout(silence);
    silence = setTimeout(lost, SILENCE_MILLISECONDS);
  }

  function emit(block) {
    if (!isOpen) return;
    expectMore();
    onBlock({ unit: "uV", ...block });
  }

  try {
    await driver.open({ ...options, emit, lost, onClose: (cleanUp) => cleanUps.push(cleanUp) });
  } catch (error) {
    await disconnect();
    throw error instanceof DOMException ? new HeadsetError(CANNOT_CONNECT) : error;
  }
  if (isOpen) expectMore();
  return disconnect;
}

export const lengthOf = (block) => block.samples[0].length;
export const endOf = (block) => block.offset + lengthOf(block);
