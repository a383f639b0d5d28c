// A head seen from above, with its sensors, inside a ring that fills as the recording goes on.

import { placeOf } from "./places.js";
import { fill, h, svg } from "./shared.js";

const RING = 146;
const HEAD = 100;
const NOSE = "M-14 -99Q-5 -108 0 -117Q5 -108 14 -99";
const EARS = "M-99 -16c-15 -8 -15 40 0 32M99 -16c15 -8 15 40 0 32";
const MARKS = { good: "M-5 0.5L-1.5 4L5 -3.5", poor: "M0 -5.5V1M0 5v0.1", unknown: "" };
const SAID = { good: "good contact", poor: "poor contact", unknown: "not checked yet" };

export function dial(channels) {
  const arc = svg("circle.arc", { r: RING, pathLength: 1, "stroke-dashoffset": 1 });
  const ring = svg(
    "svg",
    { ...frame(), role: "progressbar", "aria-label": "Recording", "aria-valuenow": 0 },
    svg("circle.track", { r: RING }),
    arc,
  );
  const sensors = svg("g");
  const head = svg(
    "svg",
    { ...frame(), role: "img" },
    svg("path.outline", { d: NOSE + EARS }),
    svg("circle.outline", { r: HEAD }),
    svg("text", { x: -127, y: 4 }, "L"),
    svg("text", { x: 127, y: 4 }, "R"),
    sensors,
  );

  /** `contact` maps each channel to true, false, or null while it is not known. */
  function showContact(contact) {
    const marks = [...contact].map(([name, isGood], at) => ({
      state: isGood === null ? "unknown" : isGood ? "good" : "poor",
      ...placeOf(name, at, contact.size),
    }));
    const scale = marks.length > 8 ? 0.85 : 1.25;
    fill(
      sensors,
      marks.map((mark) => sensor(mark, scale)),
    );
    const said = marks.map(({ words, state }) => `${words}: ${SAID[state]}.`);
    head.ariaLabel = ["Sensors on your head.", ...said].join(" ");
  }

  function showProgress(share, text) {
    arc.setAttribute("stroke-dashoffset", 1 - share);
    arc.classList.toggle("begun", share > 0);
    ring.ariaValueNow = Math.round(share * 100);
    ring.ariaValueText = text || null;
  }

  showContact(new Map(channels.map((name) => [name, null])));
  return { node: h("div.dial", ring, head), showContact, showProgress };
}

const frame = () => ({ viewBox: "-155 -155 310 310" });

/** Each state has its own sign, so that colour is not the only one. */
function sensor({ x, y, words, state }, scale) {
  return svg(
    `g.sensor.${state}`,
    { transform: `translate(${x * HEAD} ${y * HEAD}) scale(${scale})` },
    svg("title", words),
    svg("circle", { r: 12 }),
    svg("path", { d: MARKS[state] }),
  );
}
