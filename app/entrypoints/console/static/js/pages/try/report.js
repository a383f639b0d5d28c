// What the service reads in the chosen recording.

import { headMap } from "../../charts/head.js";
import { spectrumChart } from "../../charts/spectrum.js";
import { tracesChart } from "../../charts/traces.js";
import { h } from "../../dom.js";
import { number, percent, seconds, sentence } from "../../format.js";
import { card, facts } from "../../ui/blocks.js";
import { badge, emptyState, notices, problemNotice } from "../../ui/feedback.js";

export async function report(recording) {
  if (!recording.isChosen()) {
    const promise = "Its traces, spectrum and electrodes appear here. Looking stores nothing.";
    return h("div.card", emptyState("No recording yet", promise));
  }
  try {
    return cards(await recording.sendTo("v1/inspect", { preview: true }));
  } catch (error) {
    if (error.document?.status !== 422) throw error;
    // Trying again would not help, but a hint may.
    recording.showHints();
    return h("div", { role: "alert" }, problemNotice(error));
  }
}

function cards(inspection) {
  const { channels, quality } = inspection;
  const good = `${channels.length - quality.bad_channels.length} of ${channels.length} good`;
  return [
    signalCard(inspection),
    h(
      "div.pair.electrodes-and-spectrum",
      card("Electrodes", h("span.muted", good), headMap(inspection)),
      card("Spectrum", null, spectrumChart(inspection)),
    ),
  ];
}

function signalCard(inspection) {
  const { quality, ignored_channels: ignored, assumptions } = inspection;
  return card(
    "Signal",
    quality.usable ? badge("good", "Usable") : badge("bad", "Not usable"),
    facts([
      ["Format", inspection.format],
      ["Channels", inspection.channels.length],
      ["Rate", `${number(inspection.sfreq, 2)} Hz`],
      ["Length", seconds(inspection.seconds)],
      ["Usable", seconds(quality.usable_seconds)],
      quality.lost_share > 0 && ["Lost", percent(quality.lost_share)],
    ]),
    notices(quality.usable ? "warn" : "bad", [...quality.warnings, ...inspection.warnings]),
    tracesChart(inspection),
    (assumptions.length > 0 || ignored.length > 0) &&
      facts(
        [
          assumptions.length > 0 && ["Assumed", assumptions.map(sentence)],
          ignored.length > 0 && ["Ignored", ignored.join(", ")],
        ],
        "rows",
      ),
  );
}
