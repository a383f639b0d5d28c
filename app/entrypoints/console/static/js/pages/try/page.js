import { get, path } from "../../api.js";
import { fill, h } from "../../dom.js";
import { may, session } from "../../session.js";
import { pageHeader } from "../../ui/blocks.js";
import { emptyState, loading } from "../../ui/feedback.js";
import { region } from "../../ui/region.js";
import { actionsCard } from "./actions.js";
import { firstSteps } from "./first-steps.js";
import { picker } from "./picker.js";
import { report } from "./report.js";

export function tryPage() {
  return [
    pageHeader("Try it", "See what the service reads in a recording, and whom it recognises."),
    region(workbench).node,
  ];
}

async function workbench() {
  if (!["verify", "identify", "enroll"].some(may)) {
    return h("div.card", emptyState("Nothing to try", "This key can only erase people."));
  }
  const gallery = may("admin") ? await get(path`v1/admin/galleries/${session.gallery}`) : null;
  const steps = gallery && !gallery.active_model ? region(firstSteps, null) : null;
  const recording = picker(gallery, () => {
    actions.clearOutcome();
    fill(inspection.node, h("div.card", loading("Reading the recording…")));
    inspection.refresh();
  });
  const inspection = region(() => report(recording), null);
  const actions = actionsCard(recording, steps ? "enroll" : "verify", () => steps?.refresh());
  return [steps?.node, h("div.workbench", recording.node, actions.node, inspection.node)];
}
