import { h } from "../dom.js";
import { signIn } from "../session.js";
import { field, form, submitButton } from "../ui/controls.js";
import { problemNotice } from "../ui/feedback.js";
import { brand } from "../ui/icons.js";

/** `error` says why the last session ended, if it was not by choice. */
export function signInPage(onSignedIn, error) {
  const input = h("input", {
    name: "key",
    type: "password",
    autocomplete: "off",
    required: true,
    // Anything else cannot travel in a header.
    pattern: "\\s*[ -~]+\\s*",
    title: "A key has only plain letters, digits and punctuation",
  });
  const reason = h("div", { role: "alert" }, error && problemNotice(error));
  const submit = async ({ key }) => {
    reason.remove();
    await signIn(key);
    onSignedIn();
  };
  const hint = "It is kept in this tab only, until you sign out or close it.";
  return h(
    "main.sign-in",
    brand(),
    h(
      "section.card.stack",
      h("h1", "Sign in"),
      reason,
      form(field("API key", input, hint), submitButton("Sign in"), submit),
    ),
    h(
      "p.muted",
      "New install? ",
      h("code", "eegauth serve"),
      " printed an admin key at its first start, unless you set ",
      h("code", "EEGAUTH_ADMIN_KEY"),
      ".",
    ),
  );
}
