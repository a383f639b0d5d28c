// A simulated headset for the capture page. Only the demo's server adds this script to it.

import { getBrief } from "../../capture/assets/js/service.js";
import { h } from "../../console/js/dom.js";
import { HeadsetError } from "../../console/js/headsets/errors.js";
import { HEADSETS } from "../../console/js/headsets/headset.js";

// The wait of a real enrollment would teach nothing.
const SPEED = 3;
const TICK_SECONDS = 0.25;

async function fetchSignal(wearer) {
  const response = await fetch(`demo/signal?wearer=${wearer}`).catch(() => null);
  if (!response?.ok) throw new HeadsetError("The demo has stopped. Start it again.");
  return response.json();
}

function simulated(wearer, title, hint) {
  async function open({ emit, lost, onClose }) {
    const { samples, ...layout } = await fetchSignal(wearer);
    const step = Math.round(layout.sfreq * TICK_SECONDS * SPEED);
    let offset = 0;
    const timer = setInterval(() => {
      if (offset >= samples[0].length) return lost();
      emit({ ...layout, offset, samples: samples.map((row) => row.slice(offset, offset + step)) });
      offset += step;
    }, TICK_SECONDS * 1000);
    onClose(() => clearInterval(timer));
  }
  return { title, hint, isSupported: () => true, suits: () => true, open };
}

// The gallery holds simulated people, among whom a real headset has no place.
HEADSETS.splice(
  0,
  HEADSETS.length,
  simulated("own", "the simulated headset, as yourself", "Made-up EEG, at three times the speed"),
  simulated("other", "the simulated headset, as someone else", "Who has stolen your password"),
);
document.head.append(h("link", { rel: "stylesheet", href: "demo/static/demo.css" }));
document.body.prepend(
  h("p.demo-banner", "eegauth demo · The headset is simulated. No real server offers it."),
);

// Whoever enrolled as someone else could never log in.
const brief = await getBrief().catch(() => null);
if (brief?.purpose === "enroll") HEADSETS.pop();
