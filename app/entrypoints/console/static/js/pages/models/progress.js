// A training run's live progress.

import { get, path } from "../../api.js";
import { h } from "../../dom.js";
import { progressBar } from "../../ui/feedback.js";
import { poll } from "../../ui/region.js";

export const isRunning = (model) => ["queued", "training"].includes(model.status);

/** Calls `onEnd` once the run is over, or can no longer be followed. */
export function runProgress(run, onEnd) {
  const bar = progressBar("Training", 0);
  const caption = h("small");
  const node = h("div.meter", bar, caption);

  function show({ status, progress }) {
    bar.value = progress;
    caption.textContent =
      status === "queued" ? "Queued" : `Training, ${Math.round(progress * 100)}%`;
  }

  show(run);
  poll(node, async () => {
    const latest = await get(path`v1/admin/models/${run.id}`).catch(() => null);
    const goesOn = latest !== null && isRunning(latest);
    if (goesOn) show(latest);
    else onEnd();
    return goesOn;
  });
  return node;
}
