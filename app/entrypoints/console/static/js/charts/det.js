// The detection error trade-off: false rejects against false accepts, on normal-deviate axes.

import { h, svg } from "../dom.js";
import { percent } from "../format.js";
import { bottomAxis, chart, clamp, leftAxis, line, linear } from "./frame.js";

const TICKS = [0.0001, 0.001, 0.01, 0.05, 0.2, 0.5];
const HIGHEST = 0.7;

/** The figure has `movePoint({far, frr})`. */
export function detChart(validation, height) {
  const { far, frr } = validation.curve;
  const lowest = validation.n_impostor > 2000 ? 0.00005 : 0.0005;
  const ticks = TICKS.filter((tick) => tick > lowest);
  let point = validation;

  function rateScale(pixels) {
    const scale = linear([probit(lowest), probit(HIGHEST)], pixels);
    return Object.assign((rate) => scale(probit(clamp(rate, lowest, HIGHEST))), scale);
  }

  function draw(width) {
    const [x, y] = [rateScale([58, width - 10]), rateScale([height - 36, 8])];
    return [
      leftAxis(x, y, ticks, { title: "False rejects", format: percent }),
      bottomAxis(x, y, ticks, { title: "False accepts", format: percent }),
      svg("line.diagonal", { x1: x.start, y1: y.start, x2: x.end, y2: y.end }),
      svg("path.curve", { d: line(far.map((rate, n) => [x(rate), y(frr[n])])) }),
      svg("circle.point", { cx: x(point.far), cy: y(point.frr), r: 5 }),
    ];
  }

  const canvas = chart("DET curve", height, draw);
  const caption =
    "DET curve: lower left is better. Rates off the scale, such as 0, lie on the edge.";
  const figure = h("figure", canvas, h("figcaption", caption));
  figure.movePoint = (rates) => {
    point = rates;
    canvas.redraw();
  };
  return figure;
}

/** The inverse normal distribution by Tukey's lambda approximation: ample for placing pixels. */
function probit(p) {
  return 4.91 * (p ** 0.14 - (1 - p) ** 0.14);
}
