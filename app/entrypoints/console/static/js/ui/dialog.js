// Modal dialogs. The browser's own element traps the focus, and gives it back on closing.

import { h, newId } from "../dom.js";
import { button, form, submitButton } from "./controls.js";
import { icon } from "./icons.js";

/** `render` gets the function that closes the dialog. */
export function openDialog(title, render, size = "narrow") {
  const heading = h("h2", { id: newId() }, title);
  const dialog = h(`dialog.${size}`, { "aria-labelledby": heading.id });
  const close = () => dialog.close();
  dialog.addEventListener("close", () => dialog.remove());
  dialog.append(
    h("header", heading, button(icon("close"), close, { kind: "bare", label: "Close" })),
    h("div.stack", render(close)),
  );
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector("input, select")?.focus();
}

/** Stays open, with the error, if `submit` fails. Otherwise `done` gets what `submit` gave. */
export function formDialog({ title, content, action, kind, submit, done }) {
  openDialog(title, (close) =>
    form(content, [button("Cancel", close), submitButton(action, kind)], async (...values) => {
      const result = await submit(...values);
      close();
      done(result);
    }),
  );
}

export function confirmDialog({ consequence, content, ...rest }) {
  formDialog({ ...rest, content: [h("p", consequence), content], kind: "destructive" });
}
