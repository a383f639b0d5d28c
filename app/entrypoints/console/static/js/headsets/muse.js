// The Muse (2016), Muse 2 and Muse S over Web Bluetooth.
//
// Each electrode notifies on a characteristic of its own. A packet is a 16-bit counter, which the
// four electrodes share, and twelve unsigned 12-bit samples, all with the high bits first.

import { ifNotFound } from "./errors.js";

export const MUSE_CHANNELS = ["TP9", "AF7", "AF8", "TP10"];

const SFREQ = 256;
const SERVICE = 0xfe8d;
const uuid = (number) => `273e000${number}-4c4d-454d-96be-f03bac821358`;
const CONTROL = uuid(1);
const ELECTRODES = [3, 4, 5, 6].map(uuid);
const [HALT, EEG_ONLY, STATUS, STREAM] = ["h", "p21", "s", "d"];

const PACKET_BYTES = 20;
const PACKET_SAMPLES = 12;
const ZERO = 2048;
const MICROVOLTS_A_STEP = 2000 / 4096;

const NONE_CHOSEN = "No headset was chosen. Switch on the Muse and Bluetooth, then try again.";
const OTHER_MODEL = "This model of Muse cannot be read in a browser. Use the command instead.";

export const muse = {
  title: "Muse",
  hint: "Over Bluetooth",
  isSupported: () => Boolean(navigator.bluetooth),
  suits: (wanted) =>
    !wanted || wanted.filter((name) => MUSE_CHANNELS.includes(name)).length > wanted.length / 2,

  async open({ emit, lost, onClose }) {
    const device = await navigator.bluetooth
      .requestDevice({ filters: [{ services: [SERVICE] }] })
      .catch(ifNotFound(NONE_CHOSEN));
    const listen = (target, type, listener) => {
      target.addEventListener(type, listener);
      onClose(() => target.removeEventListener(type, listener));
    };
    const server = await device.gatt.connect();
    onClose(() => device.gatt.disconnect());
    const service = await server.getPrimaryService(SERVICE);
    const find = (id) => service.getCharacteristic(id).catch(ifNotFound(OTHER_MODEL));

    const control = await find(CONTROL);
    await control.startNotifications();
    const take = museDecoder(emit);
    // One at a time: Bluetooth stacks refuse operations that overlap.
    for (const [electrode, id] of ELECTRODES.entries()) {
      const source = await find(id);
      listen(source, "characteristicvaluechanged", ({ target }) => take(electrode, target.value));
      await source.startNotifications();
    }
    for (const text of [HALT, EEG_ONLY, STATUS, STREAM]) await control.writeValue(command(text));
    listen(device, "gattserverdisconnected", lost);
  },
};

/** Gives a function of an electrode's number and its packet. A block needs all four packets. */
export function museDecoder(emit) {
  const waiting = new Map();
  let first = null;
  let latest = 0;

  return (electrode, packet) => {
    if (packet.byteLength !== PACKET_BYTES) return;
    const counter = packet.getUint16(0);
    first ??= counter;
    // As a signed 16-bit step, which holds when the counter wraps and when an electrode lags.
    latest += ((counter - first - latest) << 16) >> 16;
    if (latest < 0) return;
    const rows = waiting.get(latest) ?? ELECTRODES.map(() => null);
    rows[electrode] = microvolts(packet);
    waiting.set(latest, rows);
    if (rows.includes(null)) return;
    for (const number of waiting.keys()) if (number <= latest) waiting.delete(number);
    const offset = latest * PACKET_SAMPLES;
    emit({ sfreq: SFREQ, channel_names: MUSE_CHANNELS, offset, samples: rows });
  };
}

function microvolts(packet) {
  return Array.from({ length: PACKET_SAMPLES }, (_, at) => {
    const word = packet.getUint16(2 + Math.floor(at * 1.5));
    return ((at % 2 ? word & 0xfff : word >> 4) - ZERO) * MICROVOLTS_A_STEP;
  });
}

/** A line of text, after a byte that gives its length. */
function command(text) {
  return Uint8Array.of(text.length + 1, ...new TextEncoder().encode(`${text}\n`));
}
