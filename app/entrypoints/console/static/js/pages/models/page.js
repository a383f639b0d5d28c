import { get, path, post, remove } from "../../api.js";
import { h } from "../../dom.js";
import { count, NONE, percent, shortId, time } from "../../format.js";
import { session } from "../../session.js";
import { pageHeader, table } from "../../ui/blocks.js";
import { button } from "../../ui/controls.js";
import { confirmDialog, formDialog } from "../../ui/dialog.js";
import { badge, emptyState, toast } from "../../ui/feedback.js";
import { falseRejects, gradeBadge, verdictNotice } from "../../ui/grade.js";
import { region } from "../../ui/region.js";
import { heldNotice, modelCard } from "./model.js";
import { isRunning, runProgress } from "./progress.js";
import { openRetrain } from "./retrain.js";

export function modelsPage() {
  let chosenId = null;
  const show = (id) => {
    chosenId = id;
    return content.refresh();
  };
  const retrain = (targetFar) => openRetrain(targetFar, (run) => show(run.id));
  const content = region(async (refresh) => {
    const { items } = await get("v1/admin/models", { gallery: session.gallery });
    if (!items.length) return noModel();
    const finished = items.filter((model) => !isRunning(model));
    const shown =
      finished.find(({ id }) => id === chosenId) ??
      finished.find(({ active }) => active) ??
      finished[0];
    return [modelsTable(items, shown, show, refresh), shown && modelCard(shown, retrain)];
  });
  return [
    pageHeader(
      "Models",
      "Verification goes on while a new model trains, and no one enrolls again.",
      button("Retrain", () => retrain(), { kind: "primary" }),
    ),
    content.node,
  ];
}

async function noModel() {
  const { people_needed: needed } = await get(path`v1/admin/galleries/${session.gallery}`);
  const advice = needed
    ? [
        `The first trains by itself after ${count(needed, "more person", "more people")}. `,
        h("a", { href: "#try" }, "Enroll someone"),
      ]
    : "There are enough people: choose Retrain.";
  return h("div.card", emptyState("No model yet", advice));
}

function modelsTable(models, shown, show, refresh) {
  const link = (model) => {
    const node = button(shortId(model.id), () => show(model.id), { kind: "link" });
    node.ariaCurrent = model === shown ? "true" : null;
    return node;
  };
  return table("Models", models, {
    Model: (model) => (isRunning(model) ? shortId(model.id) : link(model)),
    Status: (model) => status(model, refresh),
    Grade: (model) => gradeBadge(model.grade) ?? NONE,
    Method: (model) => `${model.method} on ${model.features}`,
    "False accepts": ({ validation }) => (validation ? percent(validation.far) : NONE),
    "False rejects": ({ validation }) => (validation ? falseRejects(validation) : NONE),
    Started: (model) => time(model.created_at),
    Actions: (model) => !model.active && actions(model, refresh),
  });
}

function status(model, refresh) {
  if (isRunning(model)) return runProgress(model, refresh);
  if (model.status === "failed") return badge("bad", "Failed");
  if (model.active) return badge("info", "Active");
  return model.held ? badge("warn", "Held") : badge("neutral", "Ready");
}

function actions(model, refresh) {
  const route = path`v1/admin/models/${model.id}`;
  const report = (message) => () => {
    toast(message);
    refresh();
  };
  const activate = () =>
    formDialog({
      title: ["Activate model ", shortId(model.id), "?"],
      content: [
        h("p", "It takes over every decision, also for people enrolled since it trained."),
        heldNotice(model),
        verdictNotice(model),
      ],
      action: "Activate model",
      submit: () => post(`${route}/activate`),
      done: report("The model is active."),
    });
  const discard = () =>
    confirmDialog({
      title: ["Delete model ", shortId(model.id), "?"],
      consequence: isRunning(model)
        ? "Its training is withdrawn. The active model stays."
        : "It can no longer be activated. People and their recordings stay.",
      action: "Delete model",
      submit: () => remove(route),
      done: report("The model is deleted."),
    });
  const small = (text, act) => button(text, act, { kind: "small", label: `${text} ${model.id}` });
  return [model.status === "ready" && small("Activate", activate), small("Delete", discard)];
}
