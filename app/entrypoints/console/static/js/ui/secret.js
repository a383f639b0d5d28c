// Text to be copied elsewhere, and secrets that are shown only once.

import { h } from "../dom.js";
import { button, field } from "./controls.js";
import { openDialog } from "./dialog.js";
import { notice, toast } from "./feedback.js";

export function copyField(label, value, hint) {
  const input = h("input.secret", { readonly: true, value, onfocus: () => input.select() });
  return field(label, input, hint);
}

export function showSecret(title, secret, ...content) {
  const copy = async () => {
    await navigator.clipboard.writeText(secret);
    toast("Copied.");
  };
  openDialog(title, (close) => [
    notice("warn", "Copy it now. It is never shown again."),
    content,
    // Browsers offer the clipboard only over HTTPS and on localhost.
    h(
      "div.buttons",
      navigator.clipboard && button("Copy", copy),
      button("Done", close, { kind: "primary" }),
    ),
  ]);
}
