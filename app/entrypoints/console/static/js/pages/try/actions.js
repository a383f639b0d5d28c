// Sends the chosen recording to be verified, identified, enrolled or kept as background.

import { Problem } from "../../api.js";
import { fill, h } from "../../dom.js";
import { may, session } from "../../session.js";
import { field, form, segmented, submitButton, TEXT } from "../../ui/controls.js";
import { problemNotice } from "../../ui/feedback.js";
import { background, enrollment, identification, verification } from "./outcomes.js";

const ACTIONS = [
  {
    title: "Verify",
    scope: "verify",
    path: "v1/verify",
    purpose: "Is this the person it claims to be?",
    fields: ["person"],
    outcome: verification,
  },
  {
    title: "Identify",
    scope: "identify",
    path: "v1/identify",
    purpose: "Whose recording is this, if anyone’s in the gallery?",
    fields: [],
    outcome: identification,
  },
  {
    title: "Enroll",
    scope: "enroll",
    path: "v1/enroll",
    purpose: "Add a person, or a further recording of one.",
    fields: ["person", "session"],
    outcome: enrollment,
    stores: true,
  },
  {
    title: "Background",
    button: "Add as background",
    scope: "admin",
    path: "v1/admin/background",
    purpose: "Teach the model what other people look like. It lets no one log in.",
    fields: ["person", "session"],
    outcome: background,
    stores: true,
  },
];

/** It opens on the action that needs `firstScope`, if the key has that scope. */
export function actionsCard(recording, firstScope, onStored) {
  const actions = ACTIONS.filter(({ scope }) => may(scope));
  // Shared by the actions, so that a typed name survives a change of action.
  const fields = {
    person: field("Person", h("input", { ...TEXT, name: "person", required: true })),
    session: field(
      "Session (optional)",
      h("input", { ...TEXT, name: "session" }),
      "A label for the sitting. Its date makes a good one.",
    ),
  };
  const panel = h("div");
  const outcome = h("div.stack.outcome", { role: "status" });
  let turn = 0;

  function clearOutcome() {
    turn += 1;
    fill(outcome);
  }

  async function submit(action, values) {
    clearOutcome();
    const asked = turn;
    const content = await ask(action, values).catch(problemNotice);
    // A verdict must never stand beside another recording than its own.
    if (asked === turn) fill(outcome, content);
  }

  async function ask(action, values) {
    if (!recording.isChosen()) throw new Problem({ detail: "Choose a recording first." });
    const answer = await recording.sendTo(action.path, { ...values, gallery: session.gallery });
    if (action.stores) onStored();
    return action.outcome(answer, values.person);
  }

  function choose(action) {
    clearOutcome();
    const content = [h("p.muted", action.purpose), action.fields.map((name) => fields[name])];
    const send = submitButton(action.button ?? action.title);
    fill(
      panel,
      form(content, send, (values) => submit(action, values)),
    );
  }

  const first = Math.max(
    0,
    actions.findIndex(({ scope }) => scope === firstScope),
  );
  choose(actions[first]);
  const titles = actions.map(({ title }, at) => [at, title]);
  const node = h(
    "section.card.stack.actions",
    { "aria-label": "Use the recording" },
    actions.length > 1
      ? segmented("Action", titles, first, (at) => choose(actions[at]))
      : h("h2", actions[0].title),
    panel,
    outcome,
  );
  return { node, clearOutcome };
}
