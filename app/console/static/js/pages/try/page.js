import { h } from "../../dom.js";
import { may } from "../../session.js";
import { pageHeader } from "../../ui/blocks.js";
import { region } from "../../ui/region.js";
import { actionsCard } from "./actions.js";
import { firstSteps } from "./first-steps.js";
import { picker } from "./picker.js";
import { report } from "./report.js";

export function tryPage() {
  const steps = may("admin") ? region(firstSteps, null) : null;
  const recording = picker(() => {
    actions.clearOutcome();
    inspection.refresh();
  });
  const inspection = region(() => report(recording), null);
  const actions = actionsCard(recording, () => steps?.refresh());
  return [
    pageHeader("Try it", "See what the service reads in a recording, and whom it recognises."),
    steps?.node,
    h("div.workbench", recording.node, actions.node, inspection.node),
  ];
}
