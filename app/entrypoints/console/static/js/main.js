// Shows the console to a signed-in key, and the sign-in page to anyone else.

import { connection } from "./api.js";
import { fill } from "./dom.js";
import { signInPage } from "./pages/sign-in.js";
import { signIn, signOut, storedKey } from "./session.js";
import { shell } from "./shell.js";

function showConsole() {
  connection.onRefusedKey = leave;
  fill(document.body, shell(leave));
}

function showSignIn(error) {
  document.title = "Sign in · eegauth";
  fill(document.body, signInPage(showConsole, error));
  document.querySelector("input").focus();
}

function leave(error) {
  connection.onRefusedKey = null;
  signOut();
  showSignIn(error);
}

// A file dropped beside the target would make the browser open it and leave the console.
for (const type of ["dragover", "drop"]) {
  window.addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}

if (storedKey()) signIn(storedKey()).then(showConsole, showSignIn);
else showSignIn();
