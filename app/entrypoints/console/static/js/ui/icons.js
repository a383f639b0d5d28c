// Line icons on a 20 × 20 grid.

import { h, svg } from "../dom.js";

const RING = "M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15z";
const PATHS = {
  try: "M2 11h3l2-5 3 10 2.5-12 2 7H18",
  people:
    "M8 3.5a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM2.5 16.5c0-6 11-6 11 0M13.5 4a3 3 0 0 1 0 5m2 3.5q2 1.2 2 4",
  logins: "M11.5 3.5h5v13h-5M3 10h9.5M9.5 6.8l3.2 3.2-3.2 3.2",
  applications: "M2.5 4h15v12h-15zM2.5 7.5h15M5 5.8v.1m2-.1v.1",
  models: "M3 3v14h14M6.5 4c.5 6 3.5 9 10 9.5",
  galleries: "M10 3l7.5 4-7.5 4-7.5-4zM2.5 10.5l7.5 4 7.5-4M2.5 13.8l7.5 4 7.5-4",
  keys: "M6.5 10a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7zM9 11l7.5-7.5M14 6l2.5 2.5",
  audit: "M4.5 2.5h11v15h-11zM7.5 6.5h5m-5 3.5h5m-5 3.5h3",
  reference: "M7 6l-4 4 4 4m6-8l4 4-4 4",
  upload: "M10 13V3.5M6.5 7L10 3.5 13.5 7M3.5 12.5v4h13v-4",
  close: "M5 5l10 10M15 5L5 15",
  good: `${RING}M6.8 10.2L9 12.4l4.2-4.6`,
  bad: `${RING}M7.5 7.5l5 5m0-5l-5 5`,
  warn: "M10 3l8 13.5H2zM10 8.5v3.3m0 2.3v.1",
  info: `${RING}M10 9.5v4m0-6.8v.1`,
};

export function icon(name) {
  const attributes = { viewBox: "0 0 20 20", "aria-hidden": "true" };
  return svg("svg.icon", attributes, svg("path", { d: PATHS[name] }));
}

export function brand() {
  return h("div.brand", h("img", { src: "console/icon.svg", alt: "" }), "eegauth");
}
