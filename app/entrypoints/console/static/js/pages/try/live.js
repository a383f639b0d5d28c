// Records from a headset into a file, which the rest of the page treats as any other.

import { Problem } from "../../api.js";
import { fill, h } from "../../dom.js";
import { HeadsetError } from "../../headsets/errors.js";
import { connect, endOf, HEADSETS } from "../../headsets/headset.js";
import { button, field, form, options, submitButton } from "../../ui/controls.js";
import { progressBar } from "../../ui/feedback.js";

const LENGTH = { name: "seconds", type: "number", min: 3, max: 300, value: 10, required: true };
const LOST = "The connection to the headset was lost, and nothing was kept. Record again.";

/** `gallery` is left out if the key may not see it. */
export function liveRecorder(gallery, onFile) {
  const drivers = HEADSETS.filter((driver) => driver.isSupported());
  return h(
    "details",
    h("summary", "Record from a headset"),
    h("div.live", drivers.length ? recorderForm(drivers, gallery, onFile) : unsupported()),
  );
}

function unsupported() {
  return h(
    "p.muted",
    "This browser cannot reach a headset. Use Chrome or Edge, over HTTPS or on localhost, or ",
    h("code", "eegauth verify PERSON --board NAME"),
    ".",
  );
}

function recorderForm(drivers, gallery, onFile) {
  const choices = drivers.map(({ title }, at) => [at, title]);
  const likely = drivers.findIndex((driver) => driver.suits(gallery?.channels, gallery?.wiring));
  const progress = h("div.stack");
  const fields = h(
    "div.pair",
    field("Headset", h("select", { name: "driver" }, options(choices, likely))),
    field("Seconds", h("input", LENGTH), "About 10 for a login, and 60 to enroll."),
  );
  return form([fields, progress], submitButton("Record", "plain"), async (values) => {
    const driver = drivers[values.driver];
    try {
      const blocks = await record(driver, gallery, Number(values.seconds), progress);
      if (blocks) onFile(new File([JSON.stringify(joined(blocks))], `${driver.title}.json`));
    } catch (error) {
      throw error instanceof HeadsetError ? new Problem({ detail: error.message }) : error;
    } finally {
      fill(progress);
    }
  });
}

/** Gives the blocks, or null if it is cancelled or the page is left. */
async function record(driver, gallery, seconds, progress) {
  const { promise, resolve, reject } = Promise.withResolvers();
  const bar = progressBar("Recording", 0, seconds);
  const blocks = [];
  const disconnect = await connect(driver, {
    wanted: gallery?.channels,
    legacyDaisyPairing: gallery?.legacy_daisy_pairing,
    onBlock(block) {
      if (bar.value >= seconds) return;
      blocks.push(block);
      bar.value = (endOf(block) - blocks[0].offset) / block.sfreq;
      if (!progress.isConnected) resolve(null);
      if (bar.value >= seconds) resolve(blocks);
    },
    onLost: () => reject(new HeadsetError(LOST)),
  });
  const cancel = button("Cancel", () => resolve(null), { kind: "link" });
  fill(progress, h("div.meter", bar, h("small", { role: "status" }, "Hold still."), cancel));
  return promise.finally(disconnect);
}

/** One recording, with null for each sample that was lost. */
function joined(blocks) {
  const [{ offset: start, device, sfreq, channel_names, unit }] = blocks;
  const samples = channel_names.map(() => Array(endOf(blocks.at(-1)) - start).fill(null));
  for (const { offset, samples: rows } of blocks) {
    rows.forEach((row, channel) => samples[channel].splice(offset - start, row.length, ...row));
  }
  return { device, sfreq, channel_names, unit, samples };
}
