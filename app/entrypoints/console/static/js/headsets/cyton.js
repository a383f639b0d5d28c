// The OpenBCI Cyton, with or without its Daisy, through its USB dongle over Web Serial.

import { cytonDecoder } from "./cyton-packets.js";
import { HeadsetError, ifNotFound } from "./errors.js";
import { MUSE_CHANNELS } from "./muse.js";

const USUAL_WIRING = "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4".split(" ");
const DONGLE = { usbVendorId: 0x0403 };
const PORT = { baudRate: 115_200, bufferSize: 65_536 };
const [STOP, RESET, STREAM] = ["s", "v", "b"];
const SETTLE_MILLISECONDS = 200;
const GREETING_MILLISECONDS = 5000;

const NONE_CHOSEN = "No port was chosen. Plug in the Cyton’s USB dongle, then try again.";
const UNPLUGGED = "The Cyton’s USB dongle is not plugged in.";
const NO_ANSWER =
  "The Cyton does not answer. Set the board’s switch to PC and the dongle’s to GPIO 6, " +
  "check the battery, then try again.";

let chosen;

export const cyton = {
  title: "OpenBCI Cyton",
  hint: "Through its USB dongle",
  isSupported: () => Boolean(navigator.serial),
  suits: (wanted, wiring) =>
    !wanted ||
    wiring?.length <= USUAL_WIRING.length ||
    (wanted.length <= USUAL_WIRING.length && !wanted.every((name) => MUSE_CHANNELS.includes(name))),

  async open({ wanted, legacyDaisyPairing, again, emit, lost, onClose }) {
    const port = await (again ? earlierPort() : choosePort());
    chosen = port;
    await port.open(PORT);
    onClose(() => port.close());
    const line = serialLine(port, onClose);
    onClose(() => line.send(STOP));

    const hasDaisy = (await reset(line)).includes("Daisy");
    const device = hasDaisy ? "cyton-daisy" : "cyton";
    const usual = USUAL_WIRING.slice(0, hasDaisy ? 16 : 8);
    // The server names the pins for a gallery, as it does those of a file.
    const channel_names = wanted ? usual.map((_, pin) => `ch${pin + 1}`) : usual;
    line.onBytes = cytonDecoder({ hasDaisy, legacyDaisyPairing }, ({ sfreq, offset, values }) => {
      emit({ device, sfreq, channel_names, offset, samples: values.map((value) => [value]) });
    });
    await line.send(STREAM);
    line.ended.then(lost);
  },
};

function choosePort() {
  return navigator.serial.requestPort({ filters: [DONGLE] }).catch(ifNotFound(NONE_CHOSEN));
}

/** A dongle that was unplugged comes back as another port, which the page may still use. */
async function earlierPort() {
  const ports = await navigator.serial.getPorts();
  if (!ports.length) throw new HeadsetError(UNPLUGGED);
  return ports.includes(chosen) ? chosen : ports[0];
}

/** Opening the port leaves the board as it was: perhaps streaming, perhaps at another gain. */
async function reset(line) {
  await line.send(STOP);
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MILLISECONDS));
  const greeting = new Promise((resolve) => {
    let text = "";
    line.onBytes = (bytes) => {
      text += new TextDecoder().decode(bytes);
      if (/OpenBCI.*\$\$\$/s.test(text)) resolve(text);
    };
    setTimeout(resolve, GREETING_MILLISECONDS, null);
  });
  await line.send(RESET);
  const text = await greeting;
  if (!text) throw new HeadsetError(NO_ANSWER);
  return text;
}

function serialLine(port, onClose) {
  const writer = port.writable.getWriter();
  const line = { onBytes: () => {}, send: (text) => writer.write(new TextEncoder().encode(text)) };
  let reader;

  async function readToTheEnd() {
    // After an overrun or a framing error the port offers a new stream; once unplugged, none.
    for (let stream; port.readable && port.readable !== stream;) {
      stream = port.readable;
      reader = stream.getReader();
      try {
        for (let part; !(part = await reader.read()).done;) line.onBytes(part.value);
        return;
      } catch (error) {
        if (!(error instanceof DOMException)) throw error;
      } finally {
        reader.releaseLock();
      }
    }
  }

  line.ended = readToTheEnd();
  // A port closes only when both of its streams are unlocked.
  onClose(() => writer.releaseLock());
  onClose(() => reader.cancel().then(() => line.ended));
  return line;
}
