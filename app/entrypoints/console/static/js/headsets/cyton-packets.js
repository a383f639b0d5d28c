// The Cyton's binary stream, as OpenBCI's "Cyton Data Format" describes it.
//
// A packet is 0xA0, an 8-bit counter, eight signed 24-bit values with the high byte first, six
// auxiliary bytes, and one of 0xC0 to 0xCF. With a Daisy, odd packets hold the board's channels and
// even ones the Daisy's. A sample is an even packet and the odd one after it, as in BrainFlow and
// so in OpenBCI's GUI. The legacy pairing takes the odd one before it, a sample earlier.

import { unwrapper } from "./counter.js";

const PACKET_BYTES = 33;
const HEADER = 0xa0;
const FOOTER = 0xc0;
const PACKETS_A_SECOND = 250;
const GAIN = 24; // after a reset
const MICROVOLTS_A_COUNT = 4.5e6 / GAIN / (2 ** 23 - 1);

/** Gives a function of the bytes as they come. `emit` gets `{sfreq, offset, values}`. */
export function cytonDecoder({ hasDaisy, legacyDaisyPairing }, emit) {
  const numberOf = unwrapper();
  let previous = null;

  return framer((packet) => {
    const number = numberOf(packet[1], PACKETS_A_SECOND);
    if (number === null) return;
    const values = microvolts(packet);
    if (!hasDaisy) return emit({ sfreq: PACKETS_A_SECOND, offset: number, values });
    const isBoard = number % 2 === 1;
    const endsPair = legacyDaisyPairing ? !isBoard : isBoard;
    if (endsPair && previous?.number === number - 1) {
      const pair = isBoard ? [values, previous.values] : [previous.values, values];
      emit({ sfreq: PACKETS_A_SECOND / 2, offset: Math.floor(number / 2), values: pair.flat() });
    }
    // The stream's first packet is not valid: each is a mean with the reading before.
    previous = number === 0 ? null : { number, values };
  });
}

function framer(onPacket) {
  let rest = new Uint8Array();
  return (bytes) => {
    const data = new Uint8Array(rest.length + bytes.length);
    data.set(rest);
    data.set(bytes, rest.length);
    let at = 0;
    while (at + PACKET_BYTES < data.length) {
      const next = at + PACKET_BYTES;
      // Signal can look like a header or a footer, so the next header must be in its place too.
      if (data[at] === HEADER && (data[next - 1] & 0xf0) === FOOTER && data[next] === HEADER) {
        onPacket(data.subarray(at, next));
        at = next;
      } else {
        at += 1;
      }
    }
    rest = data.subarray(at);
  };
}

function microvolts(packet) {
  return Array.from({ length: 8 }, (_, channel) => {
    const [high, middle, low] = packet.subarray(2 + 3 * channel);
    return (((high << 24) | (middle << 16) | (low << 8)) >> 8) * MICROVOLTS_A_COUNT;
  });
}
