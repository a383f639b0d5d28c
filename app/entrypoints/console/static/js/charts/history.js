// Rejections and the threshold over a gallery's life, on one time axis.

import { h, svg } from "../dom.js";
import { count, number, percent, score } from "../format.js";
import { bottomAxis, chart, clamp, leftAxis, legend, line, linear, roundTicks } from "./frame.js";

export const DAY = 86_400_000;
const FEWEST_DAYS = 7;
const MOST_BARS = 60;
const MOST_BAR_WIDTH = 28;
const COUNTS = ["attempts", "rejected", "confirmed", "confirmed_rejected"];

/** The counts of these days together. */
export function total(days) {
  const sum = (name) => days.reduce((sum, day) => sum + day[name], 0);
  return Object.fromEntries(COUNTS.map((name) => [name, sum(name)]));
}

export function historyCharts({ days, thresholds }) {
  const steps = thresholds.map((step) => ({ ...step, at: Date.parse(step.time) }));
  const times = [
    ...days.map(({ day }) => Date.parse(day)),
    ...steps.map(({ at }) => at),
    Date.now(),
  ];
  const [first, last] = [Math.min(...times), Math.max(...times)].map((at) => at - (at % DAY));
  const range = [Math.min(first, last - (FEWEST_DAYS - 1) * DAY), last + DAY];
  steps.forEach((step, n) => (step.until = steps[n + 1]?.at ?? range[1]));
  return [rejectionsChart(periodsOf(days, range), steps, range), thresholdChart(steps, range)];
}

/** Days are joined once they are too many to draw. */
function periodsOf(days, [start, end]) {
  const nDays = (end - start) / DAY;
  const length = DAY * (nDays <= MOST_BARS ? 1 : 7 * Math.ceil(nDays / 7 / MOST_BARS));
  const groups = Map.groupBy(days, ({ day }) => Math.floor((Date.parse(day) - start) / length));
  return [...groups].map(([n, group]) => {
    const from = start + n * length;
    return { ...total(group), from, length, middle: (from + Math.min(from + length, end)) / 2 };
  });
}

function rejectionsChart(periods, steps, range) {
  const stated = steps.filter((step) => step.stated_frr !== null);
  const confirmed = periods.filter((period) => period.confirmed);
  const ofAll = (period) => period.rejected / period.attempts;
  const ofConfirmed = (period) => period.confirmed_rejected / period.confirmed;
  const rates = [periods.map(ofAll), confirmed.map(ofConfirmed), stated.map((s) => s.stated_frr)];
  const top = Math.min(1, Math.max(0.1, ...rates.flat()) * 1.1);
  const axis = { title: "Rejected", format: percent };
  const canvas = timeChart("Share of logins rejected", 220, range, [0, top], axis, (x, y) => [
    periods.map((period) => {
      const width = clamp(0.7 * (x(period.length) - x(0)), 1, MOST_BAR_WIDTH);
      // A period without rejections keeps a sliver, which tells it from one without logins.
      const height = Math.max(1, y(0) - y(ofAll(period)));
      const box = { x: x(period.middle) - width / 2, y: y(0) - height, width, height };
      return svg("rect.area.impostor", box, svg("title", describe(period)));
    }),
    stated.length > 0 && svg("path.diagonal.stated", { d: stairs(stated, "stated_frr", x, y) }),
    confirmed.length > 1 &&
      svg("path.curve", { d: line(confirmed.map((p) => [x(p.middle), y(ofConfirmed(p))])) }),
    confirmed.map((period) => dot(x(period.middle), y(ofConfirmed(period)), describe(period))),
  ]);
  const key = legend({
    impostor: "All attempts, impostors’ too",
    sound: confirmed.length > 0 && "Confirmed logins: the right person",
    stated: stated.length > 0 && "What the model states",
  });
  return h("figure", canvas, key);
}

function thresholdChart(steps, range) {
  if (!steps.length) return null;
  const values = steps.map((step) => step.threshold);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(0.25, (high - low) / 5);
  const axis = { title: "Threshold", format: (tick) => number(tick, 2) };
  const scale = [low - margin, high + margin];
  return timeChart("The threshold of each active model", 150, range, scale, axis, (x, y) => [
    svg("path.curve", { d: stairs(steps, "threshold", x, y) }),
    steps.map(({ at, model, threshold }) =>
      dot(x(at), y(threshold), `${date(at)}: model ${model.slice(0, 8)}, ${score(threshold)}`),
    ),
  ]);
}

function timeChart(label, height, range, scale, axis, draw) {
  return chart(label, height, (width) => {
    const x = linear(range, [58, width - 24]);
    const y = linear(scale, [height - 24, 8]);
    const [first, end] = range.map((at) => at / DAY);
    const most = Math.min(width / 90, end - first);
    const days = roundTicks([first, end], most).filter((day) => day < end);
    // A day's name stands under its middle.
    const ticks = days.map((day) => (day + 0.5) * DAY);
    return [
      leftAxis(x, y, roundTicks(scale, height / 40), axis),
      bottomAxis(x, y, ticks, { format: (at) => date(at, end - first > 300) }),
      draw(x, y),
    ];
  });
}

function stairs(steps, name, x, y) {
  const tread = (step, n) =>
    `${steps[n - 1]?.until === step.at ? "L" : "M"}${x(step.at)} ${y(step[name])}H${x(step.until)}`;
  return steps.map(tread).join("");
}

const dot = (cx, cy, title) => svg("circle.dot", { cx, cy, r: 3.5 }, svg("title", title));

function date(at, withYear) {
  const style = { day: "numeric", month: "short", year: withYear ? "2-digit" : undefined };
  return new Date(at).toLocaleDateString("en-GB", { ...style, timeZone: "UTC" });
}

function describe({ from, length, attempts, rejected, confirmed, confirmed_rejected: wrongly }) {
  const when = length > DAY ? `${length / DAY} days from ${date(from)}` : date(from);
  return `${when}: ${rejected} of ${count(attempts, "attempt")} rejected, and ${wrongly} of ${confirmed} confirmed`;
}
