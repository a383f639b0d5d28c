// The applications that sign people in through OpenID Connect, and how their trials are going.

import { get, path } from "../../api.js";
import { h } from "../../dom.js";
import { count, name, NONE, number, percent } from "../../format.js";
import { session } from "../../session.js";
import { card, facts, pageHeader } from "../../ui/blocks.js";
import { button } from "../../ui/controls.js";
import { badge, emptyState, notices, toast } from "../../ui/feedback.js";
import { region } from "../../ui/region.js";
import {
  CLIENTS,
  openChange,
  openCreation,
  openDeletion,
  openRenewal,
  openRequiring,
} from "./dialogs.js";
import { readinessNotice } from "./readiness.js";

export function applicationsPage() {
  const list = region(async () => {
    const { items } = await get(CLIENTS, { gallery: session.gallery });
    if (items.length) return Promise.all(items.map((client) => clientCard(client, changed)));
    const how = "Register one, and make eegauth its OpenID Connect issuer. It needs no new code.";
    return h("div.card", emptyState("No application yet", how));
  });

  function changed(message) {
    if (message) toast(message);
    list.refresh();
  }

  return [
    pageHeader(
      "Applications",
      "Each signs people in with your own provider first, and then with their EEG.",
      button("Register", () => openCreation(changed), { kind: "primary" }),
    ),
    list.node,
  ];
}

async function clientCard(client, changed) {
  const readiness = await get(`${CLIENTS}/${path`${client.client_id}`}/readiness`);
  const isTrial = client.mode === "trial";
  const action = (text, open, kind) =>
    button(text, () => open(client, changed, readiness), {
      kind,
      label: `${text}: ${client.name}`,
    });
  const code = (text) => h("code", text);
  return card(
    name(client.name),
    isTrial ? badge("info", "On trial") : badge("good", "EEG required"),
    (isTrial || readiness.attempts > 0) && readinessNotice(readiness),
    notices("warn", client.warnings),
    measured(readiness),
    facts(
      [
        ["Issuer", code(client.issuer)],
        ["Client id", code(client.client_id)],
        ["Redirects to", client.redirect_uris.map((uri) => h("div", code(uri)))],
        ["Provider", [code(client.upstream.issuer), " as ", code(client.upstream.client_id)]],
        ["It returns to", code(client.upstream_redirect_uri), "Register this at the provider."],
      ],
      "rows",
    ),
    h(
      "div.buttons",
      isTrial && action("Require EEG", openRequiring, readiness.ready ? "primary" : "plain"),
      action("Edit", openChange),
      action("New secret", openRenewal),
      action("Delete", openDeletion, "danger"),
    ),
  );
}

function measured({ people, days, attempts, rejected, frr, frr_upper: most, far, ...rest }) {
  const bound = most === null ? "" : `; at most ${percent(most)}`;
  return facts(
    [
      ["People back on a new day", number(people), `In the last ${days} days`],
      [
        "Rejected on a new day",
        frr === null ? NONE : percent(frr),
        `${number(rejected)} of ${count(attempts, "sign-in")}${bound}`,
      ],
      ["False accepts", far === null ? NONE : percent(far), "As the model states"],
      ["Days without the headset", number(rest.skipped)],
      ["Without recovery codes", number(rest.people_without_codes)],
    ],
    "large",
  );
}
