// What an application writes against the generated types. It is compiled, never run.
import type { components, paths } from "./eegauth";

type Schemas = components["schemas"];
type JsonBody<Path extends keyof paths> = paths[Path]["post"] extends {
  requestBody: { content: { "application/json": infer Body } };
}
  ? Body
  : never;

// Fields with defaults may be left out.
const samples = [[0.5, null]];
const gallery: JsonBody<"/v1/admin/galleries"> = { name: "lab" };
const policy: Schemas["GalleryPolicy"] = { hide_scores: true };
const key: JsonBody<"/v1/admin/keys"> = { name: "door", scopes: ["verify", "erase"] };
const retrain: Schemas["RetrainRequest"] = {};
const enrollment: JsonBody<"/v1/enroll"> = { person: "ada", samples };
const identification: JsonBody<"/v1/identify"> = { samples };
const inspection: JsonBody<"/v1/inspect"> = { samples };
const capture: JsonBody<"/v1/captures"> = { person: "ada", purpose: "verify" };
const chunk: JsonBody<"/v1/captures/{capture_id}/signal"> = {
  sfreq: 256,
  channel_names: ["TP9"],
  unit: "uV",
  offset: 0,
  samples,
};

// @ts-expect-error A field without a default is still required.
const nameless: JsonBody<"/v1/admin/galleries"> = {};
// @ts-expect-error Codes are an enumeration.
const misspelt: Schemas["Problem"]["code"] = "poor_qualty";

function explain(problem: Schemas["Problem"]): string {
  switch (problem.code) {
    case "poor_quality":
      return `Check ${problem.quality?.bad_channels.join(", ")}.`;
    case "locked":
      return `Wait ${problem.retry_after?.toFixed(0)} s.`;
    default:
      return problem.detail;
  }
}

function isLoggedIn(outcome: Schemas["CaptureView"]): boolean {
  return outcome.status === "accepted";
}
