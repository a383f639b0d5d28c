// The opening seconds of a recording, one row a channel.

import { h, svg } from "../dom.js";
import { number } from "../format.js";
import { options } from "../ui/controls.js";
import { bottomAxis, chart, clamp, line, linear, median, roundTicks, text } from "./frame.js";

const MOST_ROWS = 16;
const AXIS_HEIGHT = 20;
const LABEL_LETTERS = 9;
const LEAST_PIXELS_A_SECOND = 70;

export function tracesChart({ channels, preview, quality }) {
  const rows = Math.min(channels.length, MOST_ROWS);
  const rowHeight = clamp(232 / rows, 22, 60);
  const duration = preview.traces[0].length / preview.sfreq;
  const spacing = rowSpacing(preview.traces);
  const labelWidth = 12 + 7 * Math.min(LABEL_LETTERS, Math.max(...channels.map((c) => c.length)));
  let first = 0;

  function row(x, shown, channel, at) {
    const middle = (at + 0.5) * rowHeight;
    const samples = preview.traces[first + at].slice(0, shown * preview.sfreq);
    const points = samples.map((microvolts, n) => [
      x(n / preview.sfreq),
      middle - clamp(microvolts / spacing, -1, 1) * rowHeight,
    ]);
    return svg(
      quality.bad_channels.includes(channel) ? "g.faulty" : "g",
      text(channel.slice(0, LABEL_LETTERS), x.start - 8, middle + 4, "end"),
      svg("path.trace", { d: line(points) }),
    );
  }

  const traces = chart("Traces of the channels", rows * rowHeight + AXIS_HEIGHT, (width) => {
    const shown = Math.min(duration, Math.floor(width / LEAST_PIXELS_A_SECOND));
    const x = linear([0, shown], [labelWidth, width - 14]);
    const ticks = roundTicks([0, shown], width / 60);
    const format = (tick) => `${number(tick, 2)} s`;
    return [
      bottomAxis(x, { start: rows * rowHeight, end: 0 }, ticks, { format }),
      channels.slice(first, first + rows).map((channel, at) => row(x, shown, channel, at)),
    ];
  });
  const onchange = ({ target }) => {
    first = Number(target.value);
    traces.redraw();
  };
  return h(
    "figure",
    traces,
    h(
      "figcaption",
      `The opening seconds, filtered. Rows are ${number(spacing, 2)} µV apart.`,
      channels.length > rows &&
        h("select", { "aria-label": "Channels shown", onchange }, options(groups(channels))),
    ),
  );
}

/** From the median channel, so that one wild electrode does not flatten the rest. */
function rowSpacing(traces) {
  const amplitudes = traces.map((trace) => Math.hypot(...trace) / Math.sqrt(trace.length));

  return Number((8 * median(amplitudes)).toPrecision(1)) || 100;
}

function groups(channels) {
  return Array.from({ length: Math.ceil(channels.length / MOST_ROWS) }, (_, group) => {
    const first = group * MOST_ROWS;
    return [first, `Channels ${first + 1}–${Math.min(first + MOST_ROWS, channels.length)}`];
  });
}
