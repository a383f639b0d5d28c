// How logins have gone, and the accounts that need help.

import { get } from "../api.js";
import { DAY, historyCharts, total } from "../charts/history.js";
import { h } from "../dom.js";
import { count, name, NONE, number, percent, score, sentence, time } from "../format.js";
import { session } from "../session.js";
import { card, facts, pageHeader, table } from "../ui/blocks.js";
import { button } from "../ui/controls.js";
import { emptyState } from "../ui/feedback.js";
import { region } from "../ui/region.js";
import { openPerson } from "./people/person.js";

export function loginsPage() {
  const content = region(async (refresh) => {
    const report = await get("v1/admin/logins", { gallery: session.gallery });
    if (!report.days.length && !report.thresholds.length) {
      return h("div.card", emptyState("No logins yet", "They show here once a model is active."));
    }
    const person = (row) =>
      button(name(row.person), () => openPerson(row.person, refresh), { kind: "link" });
    return [
      card(
        "Over the gallery’s life",
        h("span.muted", "Days in UTC"),
        recently(report),
        historyCharts(report),
      ),
      oftenRejected(report, person),
      ownThresholds(report, person),
    ];
  });
  return [
    pageHeader("Logins", "How often people are turned away, and what would help them."),
    content.node,
  ];
}

function recently({ days, recent_days: span, thresholds }) {
  const sums = total(days.filter(({ day }) => Date.parse(day) > Date.now() - span * DAY));
  const share = (part, whole, one) => [
    whole ? percent(part / whole) : NONE,
    `${number(part)} of ${count(whole, one)} in ${span} days`,
  ];
  const latest = thresholds.at(-1);
  return facts(
    [
      ["Rejected", ...share(sums.rejected, sums.attempts, "attempt")],
      [
        "The right person rejected",
        ...share(sums.confirmed_rejected, sums.confirmed, "confirmed login"),
      ],
      latest && [
        "False rejects, as the model states",
        latest.stated_frr === null ? "Not measured" : percent(latest.stated_frr),
      ],
      latest && ["Threshold", score(latest.threshold), ["Since ", time(latest.time)]],
    ],
    "large",
  );
}

function oftenRejected({ often_rejected: rows, recent_days: span }, person) {
  const none = `No one was rejected often in the last ${span} days.`;
  return accounts("Rejected often", rows, none, {
    Person: person,
    Rejected: ({ rejected, attempts, confirmed_rejected: theirs }) => [
      `${number(rejected)} of ${number(attempts)}`,
      h("small", `${number(theirs)} confirmed as theirs`),
    ],
  });
}

function ownThresholds({ own_thresholds: rows }, person) {
  const none = "The model’s threshold holds for everyone.";
  const why = "Others matched these accounts too often, so each asks for a higher score.";
  const columns = { Person: person, Threshold: (row) => score(row.threshold) };
  return accounts("With a threshold of their own", rows, none, columns, why);
}

function accounts(title, rows, none, columns, why) {
  if (!rows.length) return card(title, null, h("p.muted", none));
  const rest = { Sessions: (row) => row.sessions, "What helps": (row) => sentence(row.advice) };
  return card(title, null, why && h("p.muted", why), table(title, rows, { ...columns, ...rest }));
}
