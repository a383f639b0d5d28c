// A model's validation scores, with a threshold and perhaps one probe's score on top.

import { h, svg } from "../dom.js";
import * as format from "../format.js";
import { bottomAxis, chart, clamp, legend, line, linear, roundTicks, text } from "./frame.js";

const LABEL_HALF_WIDTH = 54;

/** The figure has `moveThreshold(value)`. */
export function scoresChart({ histogram, threshold, score = null, height }) {
  const { edges, genuine, impostor } = histogram;
  const range = rangeOf(edges, threshold, score);
  const top = score === null ? 22 : 40;

  function draw(width) {
    const x = linear(range, [12, width - 12]);
    const y = linear([0, 1.05], [height - 36, top]);
    const marker = (style, label, value, level) => {
      const at = x(clamp(value, ...range));
      const labelAt = clamp(at, LABEL_HALF_WIDTH, width - LABEL_HALF_WIDTH);
      return [
        svg(`line.${style}`, { x1: at, x2: at, y1: y.start, y2: level + 5 }),
        text(`${label} ${format.score(value)}`, labelAt, level, "middle", `marker.${style}`),
      ];
    };
    return [
      bottomAxis(x, y, roundTicks(range, width / 55), { title: "Score" }),
      svg("path.area.impostor", { d: steps(x, y, edges, impostor) }),
      svg("path.area.genuine", { d: steps(x, y, edges, genuine) }),
      score !== null && marker("probe", "This probe", score, 11),
      marker("threshold", "Threshold", threshold, top - 10),
    ];
  }

  const canvas = chart("Validation scores of impostors and of the right person", height, draw);
  const figure = h(
    "figure",
    canvas,
    legend({ impostor: "Impostors", genuine: "The right person" }),
  );
  figure.moveThreshold = (value) => {
    threshold = value;
    canvas.redraw();
  };
  return figure;
}

/** Makes room for the marks, but not so much that a far-off score squashes the distributions. */
function rangeOf(edges, threshold, score) {
  const [low, high] = [Math.min(edges[0], threshold), Math.max(edges.at(-1), threshold)];
  const span = high - low;
  const mark = clamp(score ?? threshold, low - span / 2, high + span / 2);
  return [Math.min(low, mark) - span / 30, Math.max(high, mark) + span / 30];
}

/** Each kind is scaled to its own peak, since impostor trials far outnumber genuine ones. */
function steps(x, y, edges, counts) {
  const peak = Math.max(1, ...counts);
  const [first, last] = [counts.findIndex(Boolean), counts.findLastIndex(Boolean)];
  const tops = counts.slice(first, last + 1).flatMap((count, n) => [
    [x(edges[first + n]), y(count / peak)],
    [x(edges[first + n + 1]), y(count / peak)],
  ]);
  return line([[x(edges[first]), y(0)], ...tops, [x(edges[last + 1]), y(0)]]);
}
