// Buttons, labelled fields and forms.

import { fill, h, newId } from "../dom.js";
import { problemNotice, toast } from "./feedback.js";

export const TEXT = { maxlength: 200, autocomplete: "off", spellcheck: "false" };
export const GALLERY_NAME = {
  ...TEXT,
  required: true,
  pattern: "[A-Za-z0-9][A-Za-z0-9_.\\-]{0,63}",
  title: "Letters, digits, dots, dashes and underscores",
};
export const PERCENT = { type: "number", min: 0.0001, max: 99, step: "any" };

/** `label` is for a button whose text alone does not say what it acts on. */
export function button(content, act, { kind = "plain", label, disabled } = {}) {
  const attributes = { type: "button", "aria-label": label, disabled };
  const node = h(`button.button.${kind}`, attributes, content);
  node.addEventListener("click", () => {
    whileBusy(node, act).catch((error) => toast(error.message, "bad"));
  });
  return node;
}

export function submitButton(text, kind = "primary") {
  return h(`button.button.${kind}`, { type: "submit" }, text);
}

/** `submit` gets the named values, trimmed, and the FormData. Its error shows above `buttons`. */
export function form(content, buttons, submit) {
  const error = h("div", { role: "alert" });
  const node = h("form.stack", content, error, h("div.buttons", buttons));
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    fill(error);
    const act = () => submit(valuesOf(node), new FormData(node));
    whileBusy(node.querySelector("[type=submit]"), act).catch((problem) => {
      fill(error, problemNotice(problem));
    });
  });
  return node;
}

export function valuesOf(form) {
  return Object.fromEntries([...new FormData(form)].map(([name, text]) => [name, text.trim()]));
}

export function field(label, control, hint) {
  control.id = newId();
  return h("div.field", h("label", { for: control.id }, label), control, describe(control, hint));
}

export function checkbox(label, attributes, hint) {
  const box = h("input", { type: "checkbox", id: newId(), ...attributes });
  return h("div.checkbox", box, h("label", { for: box.id }, label), describe(box, hint));
}

/** Each choice is a value, or `[value, text]`. */
export function options(choices, selected) {
  return choices.map((choice) => {
    const [value, text] = Array.isArray(choice) ? choice : [choice, choice];
    return h("option", { value, selected: value === selected }, text);
  });
}

/** Radio buttons drawn as one control. Each choice is `[value, text]`. */
export function segmented(label, choices, chosen, onChoose) {
  const name = newId();
  const radios = choices.map(([value, text]) => {
    const onchange = () => onChoose(value);
    return h(
      "label",
      h("input", { type: "radio", name, value, checked: value === chosen, onchange }),
      text,
    );
  });
  return h("div.segmented", { role: "radiogroup", "aria-label": label }, radios);
}

export function debounced(act) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, 250);
  };
}

function describe(control, hint) {
  if (!hint) return null;
  const note = h("small", { id: newId() }, hint);
  control.setAttribute("aria-describedby", note.id);
  return note;
}

/** Not `disabled`, which would drop the keyboard's focus. */
async function whileBusy(node, act) {
  if (node.ariaBusy) return;
  node.ariaBusy = "true";
  try {
    await act();
  } finally {
    node.ariaBusy = null;
  }
}
