// The packets of the Muse (2016), Muse 2 and Muse S, and those of the Muse S Athena.
// `emit` gets `{offset, samples}`, in microvolts, with a row for each of the four electrodes.

import { unwrapper } from "./counter.js";

export const SFREQ = 256;
const ELECTRODES = 4;

// Each electrode notifies on a characteristic of its own. A packet is a 16-bit counter, which the
// four electrodes share, and twelve unsigned 12-bit samples, all with the high bits first.
const CLASSIC = { bytes: 20, samples: 12, zero: 2048, microvolts: 2000 / 4096 };

/** Gives a function of an electrode's number and its packet. A block needs all four packets. */
export function classicDecoder(emit) {
  const waiting = new Map();
  let first = null;
  let latest = 0;

  return (electrode, packet) => {
    if (packet.byteLength !== CLASSIC.bytes) return;
    const counter = packet.getUint16(0);
    first ??= counter;
    // As a signed 16-bit step, which holds when the counter wraps and when an electrode lags.
    latest += ((counter - first - latest) << 16) >> 16;
    if (latest < 0) return;
    const rows = waiting.get(latest) ?? Array(ELECTRODES).fill(null);
    rows[electrode] = classicMicrovolts(packet);
    waiting.set(latest, rows);
    if (rows.includes(null)) return;
    for (const number of waiting.keys()) if (number <= latest) waiting.delete(number);
    emit({ offset: latest * CLASSIC.samples, samples: rows });
  };
}

function classicMicrovolts(packet) {
  return Array.from({ length: CLASSIC.samples }, (_, at) => {
    const word = packet.getUint16(2 + Math.floor(at * 1.5));
    return ((at % 2 ? word & 0xfff : word >> 4) - CLASSIC.zero) * CLASSIC.microvolts;
  });
}

// The Athena's sensors share a characteristic. A notification holds packets: nine bytes, the first
// of them the packet's length, and then blocks. A block is its sensor's tag, that sensor's 8-bit
// counter, three more bytes, and data. EEG is 16 unsigned 14-bit values with the low bits first.
const ATHENA = { header: 9, blockHeader: 5, values: 16, bits: 14, microvolts: 1450 / 16383 };
const OTHER_BYTES = { 0x34: 30, 0x35: 40, 0x36: 40, 0x47: 36, 0x53: 24, 0x98: 20 };
const DATA_BYTES = { 0x11: 28, 0x12: 28, ...OTHER_BYTES };
const EEG_INPUTS = { 0x11: 4, 0x12: 8 }; // the electrodes come first

/** Gives a function of a characteristic's number, which does not matter, and its notification. */
export function athenaDecoder(emit) {
  const numberOf = unwrapper();

  return (_, { buffer, byteOffset, byteLength }) => {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    for (const [tag, counter, data] of athenaBlocks(bytes)) {
      const inputs = EEG_INPUTS[tag];
      if (!inputs) continue;
      const length = ATHENA.values / inputs;
      const number = numberOf(counter, SFREQ / length);
      if (number === null) continue;
      const samples = Array.from({ length: ELECTRODES }, (_, electrode) =>
        Array.from({ length }, (_, at) => athenaMicrovolts(data, at * inputs + electrode)),
      );
      emit({ offset: number * length, samples });
    }
  };
}

function* athenaBlocks(bytes) {
  for (; bytes[0] > ATHENA.header && bytes[0] <= bytes.length; bytes = bytes.subarray(bytes[0])) {
    const packet = bytes.subarray(0, bytes[0]);
    // A block of unknown length, such as the newer battery report, ends its packet.
    for (let at = ATHENA.header; packet[at] in DATA_BYTES; ) {
      const start = at + ATHENA.blockHeader;
      const end = start + DATA_BYTES[packet[at]];
      if (end <= packet.length) yield [packet[at], packet[at + 1], packet.subarray(start, end)];
      at = end;
    }
  }
}

function athenaMicrovolts(data, index) {
  const bit = index * ATHENA.bits;
  const [low, middle, high = 0] = data.subarray(bit >> 3);
  const count = ((low | (middle << 8) | (high << 16)) >> (bit & 7)) % 2 ** ATHENA.bits;
  return (count - 2 ** (ATHENA.bits - 1)) * ATHENA.microvolts;
}
