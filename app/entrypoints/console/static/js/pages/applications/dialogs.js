// Registering an application, changing it and deleting it.

import { patch, path, post, Problem, remove } from "../../api.js";
import { h } from "../../dom.js";
import { name } from "../../format.js";
import { session } from "../../session.js";
import { checkbox, field, options, TEXT } from "../../ui/controls.js";
import { confirmDialog, formDialog } from "../../ui/dialog.js";
import { notices } from "../../ui/feedback.js";
import { copyField, showSecret } from "../../ui/secret.js";
import { readinessNotice } from "./readiness.js";

export const CLIENTS = "v1/admin/oidc/clients";

const MODES = [
  ["trial", "Trial: EEG is recorded, and blocks no one"],
  ["required", "Required: EEG or a recovery code"],
];
const BLANK = { mode: "trial", redirect_uris: [], require_pkce: true, upstream: {} };

const routeOf = (client) => `${CLIENTS}/${path`${client.client_id}`}`;

export function openCreation(changed) {
  formDialog({
    title: "Register an application",
    content: fields(BLANK),
    action: "Register application",
    submit: (values) =>
      post(CLIENTS, { ...settings(values), upstream: upstream(values), gallery: session.gallery }),
    done: (client) => handOver(client, changed),
  });
}

export function openChange(client, changed) {
  formDialog({
    title: ["Edit ", name(client.name)],
    content: fields(client),
    action: "Save",
    submit: (values) => {
      const { issuer, client_id: id } = client.upstream;
      if (!values.secret && (values.issuer !== issuer || values.id !== id)) {
        throw new Problem({ detail: "Another provider or client id needs its secret too." });
      }
      const { mode, ...rest } = settings(values);
      // Left out unless it changes, since requiring is refused while the model is unfit.
      const body = { ...rest, ...(mode !== client.mode && { mode }) };
      return patch(routeOf(client), values.secret ? { ...body, upstream: upstream(values) } : body);
    },
    done: () => changed("The application is saved."),
  });
}

export function openRequiring(client, changed, readiness) {
  formDialog({
    title: ["Require EEG for ", name(client.name), "?"],
    content: [
      h("p", "From now on, people get in only with their EEG or a recovery code."),
      readinessNotice(readiness),
    ],
    action: readiness.ready ? "Require EEG" : "Require it all the same",
    submit: () => patch(routeOf(client), { mode: "required" }),
    done: () => changed("EEG is required. Edit the application to go back to a trial."),
  });
}

export function openRenewal(client, changed) {
  confirmDialog({
    title: ["Replace the secret of ", name(client.name), "?"],
    consequence: "No one can sign in to the application until it has the new one.",
    action: "Replace secret",
    submit: () => post(`${routeOf(client)}/secret`),
    done: (renewed) => handOver(renewed, changed),
  });
}

export function openDeletion(client, changed) {
  confirmDialog({
    title: ["Delete ", name(client.name), "?"],
    consequence: "No one can sign in to it through eegauth any more. People stay enrolled.",
    action: "Delete application",
    submit: () => remove(routeOf(client)),
    done: () => changed("The application is deleted."),
  });
}

function fields(client) {
  const isNew = client === BLANK;
  const input = (name, value, rest) =>
    h("input", { ...TEXT, name, value, required: true, ...rest });
  const long = { maxlength: null };
  return [
    field("Name", input("name", client.name), "People see it as they sign in."),
    field(
      "Redirect addresses",
      input("redirects", client.redirect_uris.join(" "), long),
      "Where the application takes people back, exactly, with spaces between.",
    ),
    field("Mode", h("select", { name: "mode" }, options(MODES, client.mode))),
    checkbox(
      "Require PKCE",
      { name: "pkce", checked: client.require_pkce },
      "Turn it off only for an application that cannot use it.",
    ),
    field(
      "Your provider’s issuer",
      input("issuer", client.upstream.issuer, { ...long, type: "url" }),
      "The OpenID Connect provider that checks the password or passkey.",
    ),
    h(
      "div.pair",
      field("Client id there", input("id", client.upstream.client_id)),
      field(
        "Client secret there",
        input("secret", null, {
          ...long,
          type: "password",
          autocomplete: "new-password",
          required: isNew,
        }),
        !isNew && "Left empty, it stays.",
      ),
    ),
  ];
}

function settings({ name, redirects, mode, pkce }) {
  return { name, mode, redirect_uris: redirects.split(/\s+/), require_pkce: Boolean(pkce) };
}

const upstream = ({ issuer, id, secret }) => ({ issuer, client_id: id, client_secret: secret });

function handOver(client, changed) {
  changed();
  showSecret(
    ["Secret of ", name(client.name)],
    client.client_secret,
    copyField("Client secret", client.client_secret),
    copyField("Client id", client.client_id),
    copyField("Issuer", client.issuer, "Give these three to the application."),
    copyField("Redirect address", client.upstream_redirect_uri, "Register this at your provider."),
    notices("warn", client.warnings),
  );
}
