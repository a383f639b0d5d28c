// The Muse (2016), Muse 2, Muse S and Muse S Athena over Web Bluetooth.

import { ifNotFound } from "./errors.js";
import { athenaDecoder, classicDecoder, SFREQ } from "./muse-packets.js";

export const MUSE_CHANNELS = ["TP9", "AF7", "AF8", "TP10"];

const SERVICE = 0xfe8d;
const uuid = (number) => `273e00${number}-4c4d-454d-96be-f03bac821358`;
const CONTROL = uuid("01");

// The commands ask for the version (v6) and status (s), halt (h), choose the sensors (p), and
// start the stream (d). Each model gets those that muse-js or BrainFlow sends it.
const CLASSIC = {
  sources: ["03", "04", "05", "06"].map(uuid),
  commands: ["h", "p21", "s", "d"],
  pauseMilliseconds: 0,
  decoder: classicDecoder,
};
const ATHENA = {
  sources: ["13", "14"].map(uuid),
  commands: ["v6", "s", "h", "p1041", "s", "dc001", "dc001", "L1", "s"],
  pauseMilliseconds: 200,
  decoder: athenaDecoder,
};

const NONE_CHOSEN = "No headset was chosen. Switch on the Muse and Bluetooth, then try again.";
const OTHER_MODEL = "This model of Muse cannot be read in a browser. Use the command instead.";

let chosen;

export const muse = {
  title: "Muse",
  hint: "Over Bluetooth",
  isSupported: () => Boolean(navigator.bluetooth),
  suits: (wanted) =>
    !wanted || wanted.filter((name) => MUSE_CHANNELS.includes(name)).length > wanted.length / 2,

  async open({ again, emit, lost, onClose }) {
    if (!(again && chosen)) {
      chosen = await navigator.bluetooth
        .requestDevice({ filters: [{ services: [SERVICE] }] })
        .catch(ifNotFound(NONE_CHOSEN));
    }
    const device = chosen;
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
    const model = await modelOf(service);
    const take = model.decoder((block) =>
      emit({ sfreq: SFREQ, channel_names: MUSE_CHANNELS, ...block }),
    );
    // One at a time: Bluetooth stacks refuse operations that overlap.
    for (const [number, id] of model.sources.entries()) {
      const source = await find(id);
      listen(source, "characteristicvaluechanged", ({ target }) => take(number, target.value));
      await source.startNotifications();
    }
    for (const text of model.commands) {
      await new Promise((resolve) => setTimeout(resolve, model.pauseMilliseconds));
      await control.writeValue(command(text));
    }
    listen(device, "gattserverdisconnected", lost);
  },
};

function modelOf(service) {
  return service.getCharacteristic(CLASSIC.sources[0]).then(
    () => CLASSIC,
    (error) => (error.name === "NotFoundError" ? ATHENA : Promise.reject(error)),
  );
}

/** A line of text, after a byte that gives its length. */
function command(text) {
  return Uint8Array.of(text.length + 1, ...new TextEncoder().encode(`${text}\n`));
}
