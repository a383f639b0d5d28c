// What the charts share: a canvas that follows its width, scales, axes and a legend.

import { fill, h, svg } from "../dom.js";
import { number } from "../format.js";

/** Draws in real pixels, so that text keeps its size on any screen. `draw` gets the width. */
export function chart(label, height, draw) {
  const canvas = svg("svg", { role: "img", "aria-label": label, width: "100%", height });
  const node = h("div.chart", canvas);
  node.redraw = () => node.clientWidth && fill(canvas, draw(node.clientWidth));
  new ResizeObserver(node.redraw).observe(node);
  return node;
}

export function linear([low, high], [start, end]) {
  const scale = (value) => start + ((value - low) / (high - low || 1)) * (end - start);
  return Object.assign(scale, { start, end });
}

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** At most about `most` round values within the range. */
export function roundTicks([low, high], most) {
  const least = (high - low || 1) / most;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

export function line(points) {
  return `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
}

export function text(content, x, y, anchor = "middle", style = "tick") {
  return svg(`text.${style}`, { x, y, "text-anchor": anchor }, content);
}

export function bottomAxis(x, y, ticks, { title, format = (tick) => number(tick, 3) } = {}) {
  return [
    ticks.map((tick) => [
      svg("line.grid", { x1: x(tick), x2: x(tick), y1: y.start, y2: y.end }),
      text(format(tick), x(tick), y.start + 15),
    ]),
    svg("line.axis", { x1: x.start, x2: x.end, y1: y.start, y2: y.start }),
    title && text(title, (x.start + x.end) / 2, y.start + 32),
  ];
}

export function leftAxis(x, y, ticks, { title, format = number }) {
  const turned = `translate(10 ${(y.start + y.end) / 2}) rotate(-90)`;
  return [
    ticks.map((tick) => [
      svg("line.grid", { x1: x.start, x2: x.end, y1: y(tick), y2: y(tick) }),
      text(format(tick), x.start - 6, y(tick) + 4, "end"),
    ]),
    svg("g", { transform: turned }, text(title, 0, 0)),
  ];
}

/** `entries` maps each swatch's class to its meaning. */
export function legend(entries) {
  const item = ([style, meaning]) => meaning && h("li", h(`span.swatch.${style}`), meaning);
  return h("ul.legend", Object.entries(entries).map(item));
}
