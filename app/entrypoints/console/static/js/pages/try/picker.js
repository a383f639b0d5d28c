// Choosing a recording's files, and the hints for files that do not describe themselves.

import { upload } from "../../api.js";
import { fill, h } from "../../dom.js";
import { bytes, name } from "../../format.js";
import { field, options, valuesOf } from "../../ui/controls.js";
import { badge } from "../../ui/feedback.js";
import { icon } from "../../ui/icons.js";
import { liveRecorder } from "./live.js";

const DEVICES = [
  ["cyton", "OpenBCI Cyton"],
  ["cyton-daisy", "OpenBCI Cyton + Daisy"],
  ["ganglion", "OpenBCI Ganglion"],
  ["muse", "Muse"],
  ["emotiv", "Emotiv"],
  ["unicorn", "Unicorn"],
  ["neurosity", "Neurosity"],
];
const UNITS = [["uV", "µV"], "mV", "V"];
const FROM_FILE = ["", "From the file"];

/** `gallery` is left out if the key may not see it. */
export function picker(gallery, onChange) {
  let files = [];
  const inUse = h("span");
  const hints = hintsForm(() => {
    // Folded away and forgotten, a hint would quietly change how the next file is read.
    fill(inUse, Object.values(valuesOf(hints)).some(Boolean) && badge("info", "In use"));
    onChange();
  });
  const summary = h("summary", "Hints, for a file that does not say ", inUse);
  const disclosure = h("details", summary, hints);
  const zone = dropZone((chosen) => {
    files = chosen;
    onChange();
  });
  const live = liveRecorder(gallery, (file) => zone.take([file]));
  return {
    node: h(
      "section.card.stack.picker",
      { "aria-label": "Recording" },
      zone.node,
      live,
      disclosure,
    ),
    isChosen: () => files.length > 0,
    showHints: () => (disclosure.open = true),
    sendTo: (path, fields) => upload(path, files, { ...valuesOf(hints), ...fields }),
  };
}

function dropZone(onFiles) {
  const input = h("input.unseen", {
    type: "file",
    multiple: true,
    "aria-label": "Recording files",
  });
  const caption = h(
    "span",
    h("strong", "Drop in a recording, or choose one"),
    h("small", "As the device wrote it. If it is several files, take them all."),
  );
  const zone = h("label.drop-zone", input, icon("upload"), caption);

  function take(files) {
    if (!files.length) return;
    const size = files.reduce((sum, file) => sum + file.size, 0);
    fill(
      caption,
      h("strong", name(files.map((file) => file.name).join(", "))),
      h("small", `${bytes(size)} · Drop in or choose another to replace it`),
    );
    zone.classList.add("filled");
    onFiles(files);
  }

  input.addEventListener("change", () => {
    take([...input.files]);
    // A recorder may overwrite its file, and choosing the same name again must count.
    input.value = "";
  });
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    take([...event.dataTransfer.files]);
  });
  return { node: zone, take };
}

function hintsForm(onchange) {
  return h(
    "form.hints",
    { onchange, onsubmit: (event) => event.preventDefault() },
    field("Device", h("select", { name: "device" }, options([FROM_FILE, ...DEVICES]))),
    field("Sampling rate (Hz)", h("input", { name: "sfreq", type: "number", step: "any" })),
    field("Unit", h("select", { name: "unit" }, options([FROM_FILE, ...UNITS]))),
    field(
      "Channel names",
      h("input", { name: "channel_names", spellcheck: "false" }),
      "The EEG columns in order, with commas between: Fp1, Fp2, C3, C4",
    ),
  );
}
