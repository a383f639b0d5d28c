// The electrodes on a head seen from above, each marked good or faulty.

import { h, svg } from "../dom.js";
import { words } from "../format.js";
import { badge } from "../ui/feedback.js";
import { chart, legend, text } from "./frame.js";

const HEIGHT = 216;
const MOST_LABELLED = 21;
// On a head of radius 1, with y pointing down.
const NOSE = "M-.13 -.99L0 -1.13L.13 -.99";
const EARS = "M-.99 -.15c-.13 -.06 -.13 .36 0 .3M.99 -.15c.13 -.06 .13 .36 0 .3";

export function headMap({ channels, preview: { positions }, quality }) {
  const places = new Map(Object.entries(positions));
  const stateOf = (channel) => quality.channels[channel] ?? "good";
  const isGood = (channel) => stateOf(channel) === "good";
  const describe = (channel) => `${channel}: ${words(stateOf(channel)).toLowerCase()}`;
  const labelled = places.size <= MOST_LABELLED;
  const reach = Math.max(1, ...[...places.values()].map((place) => Math.hypot(...place)));
  const radius = (HEIGHT / 2 - 15) / reach;

  function electrode([channel, [x, y]]) {
    const size = labelled ? 12 : places.size > 80 ? 3.5 : 6;
    // Faulty ones are square, so that colour is not the only sign.
    const shape = { x: -size, y: -size, width: 2 * size, height: 2 * size };
    return svg(
      isGood(channel) ? "g.electrode" : "g.electrode.faulty",
      { transform: `translate(${x * radius} ${-y * radius})` },
      svg("title", describe(channel)),
      svg("rect", { ...shape, rx: isGood(channel) ? size : 2 }),
      labelled && text(channel, 0, channel.length > 4 ? 24 : 3, "middle", "site"),
    );
  }

  const draw = (width) =>
    svg(
      "g",
      { transform: `translate(${width / 2} ${HEIGHT / 2})` },
      svg(
        "g.head",
        { transform: `scale(${radius})` },
        svg("circle", { r: 1 }),
        svg("path", { d: NOSE + EARS }),
        svg("path.grid", { d: "M-1 0H1M0 -1V1" }),
      ),
      [...places].map(electrode),
    );

  const listed = channels.filter((channel) => !isGood(channel) || !places.has(channel));
  return h(
    "figure",
    places.size > 0
      ? [chart("Electrode quality", HEIGHT, draw), legend({ sound: "Good", faulty: "Faulty" })]
      : h("p.muted", "No channel has a known place. Give the channel names as a hint."),
    h(
      "div.badges",
      listed.map((name) => badge(isGood(name) ? "good" : "bad", describe(name))),
    ),
  );
}
