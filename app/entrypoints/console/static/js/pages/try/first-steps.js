// What a gallery without a model still needs.

import { get, path } from "../../api.js";
import { h } from "../../dom.js";
import { count } from "../../format.js";
import { session } from "../../session.js";
import { card } from "../../ui/blocks.js";
import { notice } from "../../ui/feedback.js";
import { verdictNotice } from "../../ui/grade.js";
import { isRunning, runProgress } from "../models/progress.js";

export async function firstSteps(refresh) {
  const gallery = await get(path`v1/admin/galleries/${session.gallery}`);

  const { items } = await get("v1/admin/models", { gallery: gallery.name });
  const active = items.find((model) => model.active);
  if (active) return ready(active);
  const [run] = items;
  const needed = gallery.people_needed;
  return card(
    "This gallery has no model yet",
    null,
    h(
      "ol.steps",
      step(
        needed ? "current" : "done",
        needed ? `Enroll ${count(needed, "more person", "more people")}` : "Enough people",
        needed
          ? `Drop in ${gallery.enroll_seconds} s or more of each, recorded with the same headset. ` +
              "People added as background count too."
          : "More people, and more days, make the threshold more trustworthy.",
      ),
      step(needed ? "later" : "current", "Let the first model train", training(run, refresh)),
      step(
        "later",
        "Verify a fresh recording",
        "Then give your application its own key, under ",
        h("a", { href: "#keys" }, "Keys"),
        ".",
      ),
    ),
    run?.error && notice("bad", `Training failed. ${run.error}`),
    !gallery.channels &&
      h(
        "p.muted",
        "No recordings at hand? ",
        h("code", "eegauth demo --keep"),
        " starts a throw-away server with simulated people.",
      ),
  );
}

function ready(model) {
  const models = h("a", { href: "#models" }, "Models");
  const news = "The first model is ready. Verify a fresh recording, or see its error rates under ";
  return h(
    "div.stack",
    { role: "status" },
    notice("info", news, models, "."),
    verdictNotice(model),
  );
}

function step(state, title, ...content) {
  const current = state === "current" && "step";
  return h(`li.${state}`, { "aria-current": current }, h("strong", title), h("div", content));
}

function training(run, refresh) {
  if (run && isRunning(run)) return runProgress(run, refresh);
  const models = h("a", { href: "#models" }, "Models");
  return ["It starts by itself. ", models, " then shows how often it errs."];
}
