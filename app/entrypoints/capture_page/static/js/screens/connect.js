// Choosing a headset, or the command for one that this browser cannot read.

import { h, HEADSETS, icon } from "../shared.js";
import { button, heading, stepScreen } from "./frame.js";

export function connectScreen(brief, problem, { onChoose, onCancel }) {
  const suitable = HEADSETS.filter((driver) => driver.suits(brief.channels, brief.wiring));
  const usable = suitable.filter((driver) => driver.isSupported());
  const cancel = button("Cancel", onCancel, "link");
  if (!usable.length) {
    return stepScreen(
      "Connect",
      heading("This browser cannot reach the headset"),
      h("p.lead", whyNot(suitable)),
      command(),
      cancel,
    );
  }
  return stepScreen(
    "Connect",
    heading("Connect your headset"),
    problem && h("div.problem.warn", { role: "alert" }, icon("warn"), h("p", problem)),
    h(
      "p.lead",
      "Switch it on and put it on, with its sensors on your skin and hair moved aside. " +
        "Then choose it here.",
    ),
    headsetButtons(usable, onChoose),
    h("details", h("summary", "I have another headset"), command()),
    cancel,
  );
}

function whyNot(suitable) {
  if (!suitable.length) return "Your kind of headset is read by a command instead.";
  return window.isSecureContext
    ? "Open this link in Chrome or Edge on Windows or macOS, or use the command below."
    : "Browsers allow headsets only on pages whose address starts with https. Use the command below.";
}

function headsetButtons(drivers, onChoose) {
  const status = h("p.muted", { role: "status" });
  const choice = (driver) => {
    const label = h("span", h("strong", `Connect ${driver.title}`), h("small", driver.hint));
    const node = button([icon("try"), label], () => {
      if (status.textContent) return;
      status.textContent = "Connecting… If your browser asks, pick the headset from its list.";
      node.ariaBusy = "true";
      onChoose(driver);
    });
    return node;
  };
  return h("div.headsets", drivers.map(choice), status);
}

function command() {
  // Not `location.href`: its query is anyone's to choose, and this text goes into a shell.
  const link = location.origin + location.pathname + location.hash;
  const text = `eegauth capture "${link}" --board NAME`;
  const copied = h("span.muted", { role: "status" });
  const copy = () =>
    navigator.clipboard.writeText(text).then(
      () => (copied.textContent = "Copied."),
      () => (copied.textContent = "Select the command to copy it."),
    );
  return h(
    "div.command",
    h("p", "On the computer that the headset is connected to, run:"),
    h("code", text),
    navigator.clipboard && h("div.copy", button("Copy the command", copy, "small"), copied),
    h(
      "p.muted",
      "NAME is the kind of headset: ",
      h("code", "eegauth capture --help"),
      " says more. Keep this page open, and it shows the outcome.",
    ),
  );
}
