import { get } from "../../api.js";
import { h } from "../../dom.js";
import { name, seconds, time } from "../../format.js";
import { session } from "../../session.js";
import { pageHeader, table } from "../../ui/blocks.js";
import { button, debounced, segmented, TEXT } from "../../ui/controls.js";
import { emptyState } from "../../ui/feedback.js";
import { pagedRegion } from "../../ui/region.js";
import { openPerson } from "./person.js";
import { stateBadges } from "./state.js";

const PAGE_SIZE = 25;
const ROLES = [
  ["enrollment", "Enrolled"],
  ["background", "Background"],
];

export function peoplePage() {
  const query = { gallery: session.gallery, role: "enrollment", search: "", limit: PAGE_SIZE };
  const list = pagedRegion(
    (after) => get("v1/people", { ...query, after }),
    (people, pager) => (people.length ? [peopleTable(people, list.refresh), pager] : nobody(query)),
  );
  const narrow = (change) => {
    Object.assign(query, change);
    list.restart();
  };
  const search = h("input", {
    ...TEXT,
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search by name",
    oninput: debounced(() => narrow({ search: search.value.trim() })),
  });
  return [
    pageHeader("People", "Everyone with recordings in this gallery."),
    h(
      "div.toolbar",
      search,
      segmented("Role", ROLES, query.role, (role) => narrow({ role })),
    ),
    list.node,
  ];
}

function peopleTable(people, refresh) {
  return table("People", people, {
    Person: ({ person }) =>
      button(name(person), () => openPerson(person, refresh), { kind: "link" }),
    State: stateBadges,
    Sessions: ({ sessions, advice }) => [sessions, advice && h("small", "Another day would help")],
    "Usable signal": (person) => seconds(person.usable_seconds),
    "Failures in a row": (person) => person.failures,
    Added: (person) => time(person.created_at),
  });
}

function nobody({ search, role }) {
  const tryIt = h("a", { href: "#try" }, "Try it");
  const command = h("code", role === "background" ? "eegauth background" : "eegauth enroll");
  return h(
    "div.card",
    search
      ? emptyState("No one found", "No name holds “", name(search), "”.")
      : emptyState("No one here yet", "Add a recording under ", tryIt, ", or use ", command, "."),
  );
}
