import { download, get } from "../api.js";
import { h, newId } from "../dom.js";
import { name, NONE, shortId, time } from "../format.js";
import { session } from "../session.js";
import { pageHeader, table } from "../ui/blocks.js";
import { button, debounced, field, options, TEXT, valuesOf } from "../ui/controls.js";
import { badge, emptyState } from "../ui/feedback.js";
import { pagedRegion } from "../ui/region.js";

const PAGE_SIZE = 50;
const SECOND = { dateStyle: "medium", timeStyle: "medium" };
const COMMON_ACTIONS = [
  "verify",
  "identify",
  "sign_in",
  "recover",
  "enroll",
  "background",
  "unlock",
  "erase",
  "retrain",
];
// Any other outcome is a refusal or a fault.
const OUTCOMES = {
  good: ["match", "eeg", "present"],
  warn: ["no_match", "held", "raised", "abandoned", "recovery", "away"],
  neutral: ["ok", "lowered", "no_signal", "trial", "learning", "stopped", "time_limit"],
};
const toneOf = (outcome) => Object.keys(OUTCOMES).find((tone) => OUTCOMES[tone].includes(outcome));
const MISMATCH = "The added recording did not match its person";

export function auditPage() {
  const filters = filterForm(debounced(() => list.restart()));
  const list = pagedRegion(
    (after) => get("v1/admin/audit", { ...valuesOf(filters), limit: PAGE_SIZE, after }),
    (entries, pager) =>
      entries.length
        ? [auditTable(entries), pager]
        : h("div.card", emptyState("No entries", "A name or an action must match in full.")),
  );
  const exportCsv = () => download("v1/admin/audit/export", valuesOf(filters), "audit.csv");
  return [
    pageHeader(
      "Audit",
      "Who did what, newest first. The export holds every entry that the filters match.",
      button("Export CSV", exportCsv),
    ),
    filters,
    list.node,
  ];
}

function filterForm(oninput) {
  const suggestions = h("datalist", { id: newId() }, options(COMMON_ACTIONS));
  const scopes = [
    ["", "All galleries"],
    [session.gallery, `Only ${session.gallery}`],
  ];
  return h(
    "form.toolbar",
    { role: "search", oninput, onsubmit: (event) => event.preventDefault() },
    field("Person", h("input", { ...TEXT, name: "person" })),
    field("Action", h("input", { ...TEXT, name: "action", list: suggestions.id })),
    !session.caller.gallery && field("Within", h("select", { name: "gallery" }, options(scopes))),
    suggestions,
  );
}

function auditTable(entries) {
  const subject = ({ target, model }) => ((target ?? model) ? shortId(target ?? model) : NONE);
  return table("Audit trail", entries, {
    Time: (entry) => time(entry.time, SECOND),
    Action: (entry) => entry.action,
    Outcome: ({ outcome }) => [
      badge(toneOf(outcome) ?? "bad", outcome),
      outcome === "mismatch" && h("small", MISMATCH),
    ],
    Person: ({ person }) => (person ? name(person) : NONE),
    Gallery: (entry) => entry.gallery ?? NONE,
    Key: ({ key_name: key }) => (key ? name(key) : h("span.muted", "The service")),
    "Target or model": subject,
  });
}
