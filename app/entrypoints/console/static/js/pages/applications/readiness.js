import { h } from "../../dom.js";
import { sentence } from "../../format.js";
import { notice } from "../../ui/feedback.js";

/** Whether a trial is ready to be required, and what it lacks. */
export function readinessNotice({ ready, verdict, reasons }) {
  const items = reasons
    .filter((reason) => !verdict.includes(reason))
    .map((reason) => h("li", sentence(reason)));
  return notice(ready ? "good" : "warn", sentence(verdict), items.length > 0 && h("ul", items));
}
