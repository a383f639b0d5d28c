// The fields that choose a method, a feature set and their parameters.

import { get, Problem } from "../../api.js";
import { h } from "../../dom.js";
import { field, options } from "../../ui/controls.js";

/** The choices come from the API's description, so a new method needs no change here. */
export async function recipeFields(current) {
  const { schemas } = (await get("openapi.json")).components;
  const select = (name) => {
    const chosen = current?.[name] ?? schemas.GalleryRequest.properties[name].default;
    return h("select", { name }, options(schemas.RetrainRequest.properties[name].examples, chosen));
  };
  const settings = Object.entries(current?.params ?? {}).map((entry) => entry.join("="));
  return [
    h("div.pair", field("Method", select("method")), field("Features", select("features"))),
    field(
      "Parameters (optional)",
      h("input", { name: "params", value: settings.join(" "), spellcheck: "false" }),
      "As name=value, with spaces between. They belong to the method and the features.",
    ),
  ];
}

export function recipeFrom({ method, features, params }) {
  const entries = params.split(/\s+/).filter(Boolean).map(parameter);
  return { method, features, params: Object.fromEntries(entries) };
}

function parameter(text) {
  const match = text.match(/^([^=]+)=(.+)$/);
  if (!match) throw new Problem({ detail: `Write the parameter “${text}” as name=value.` });
  return match.slice(1);
}
