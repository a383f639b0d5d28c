// Power against frequency: every channel faintly, and their median.

import { h, svg } from "../dom.js";
import { bottomAxis, chart, leftAxis, legend, line, linear, median, roundTicks } from "./frame.js";

const HEIGHT = 216;
// A filter's stop band or a dead channel would otherwise squash the EEG into a corner.
const MOST_DECIBELS = 70;

export function spectrumChart({ channels, preview: { frequencies, spectra }, quality }) {
  if (frequencies.length < 2) return h("p.muted", "The recording is too short for a spectrum.");
  const typical = frequencies.map((_, bin) => median(spectra.map((spectrum) => spectrum[bin])));
  const highest = Math.max(...spectra.map((spectrum) => Math.max(...spectrum))) + 3;
  const lowest = Math.max(Math.min(...typical) - 6, Math.max(...typical) - MOST_DECIBELS);
  const band = [0, frequencies.at(-1)];
  const isFaulty = (row) => quality.bad_channels.includes(channels[row]);

  function draw(width) {
    const x = linear(band, [46, width - 10]);
    const y = linear([lowest, highest], [HEIGHT - 36, 6]);
    const curve = (style, spectrum) => {
      const points = spectrum.map((power, bin) => [
        x(frequencies[bin]),
        y(Math.max(power, lowest)),
      ]);
      return svg(`path.${style}`, { d: line(points) });
    };
    return [
      leftAxis(x, y, roundTicks([lowest, highest], 6), { title: "Power (dB µV²/Hz)" }),
      bottomAxis(x, y, roundTicks(band, width / 40), { title: "Frequency (Hz)" }),
      spectra.map((spectrum, row) => curve(isFaulty(row) ? "trace.faulty" : "faint", spectrum)),
      curve("curve", typical),
    ];
  }

  return h(
    "figure",
    chart("Power spectrum of the channels", HEIGHT, draw),
    legend({
      genuine: "Median",
      neutral: "Each channel",
      faulty: quality.bad_channels.length > 0 && "Faulty",
    }),
  );
}
