// One person: their recordings, and what an admin can do about them.

import { download, get, path, post, remove } from "../../api.js";
import { h } from "../../dom.js";
import {
  count,
  name,
  NONE,
  number,
  score,
  seconds,
  sentence,
  shortId,
  time,
  words,
} from "../../format.js";
import { may, session } from "../../session.js";
import { facts, table } from "../../ui/blocks.js";
import { button } from "../../ui/controls.js";
import { confirmDialog, openDialog } from "../../ui/dialog.js";
import { notice, toast } from "../../ui/feedback.js";
import { region } from "../../ui/region.js";
import { showSecret } from "../../ui/secret.js";
import { mismatchNotice, recordingMarks } from "./findings.js";
import { stateBadges } from "./state.js";

export function openPerson(personName, refreshList) {
  const render = (close) =>
    region(async (refresh) => {
      const person = await get(path`v1/people/${personName}`, { gallery: session.gallery });
      return details(person, {
        changed(message) {
          toast(message);
          refreshList();
          refresh();
        },
        erased() {
          close();
          toast(["Erased ", name(personName), "."]);
          refreshList();
        },
      });
    }).node;
  openDialog(name(personName), render, "wide");
}

function details(person, after) {
  return [
    facts([
      ["State", stateBadges(person)],
      ["Sessions", person.sessions],
      ["Usable signal", seconds(person.usable_seconds)],
      person.threshold !== null && ["Threshold", score(person.threshold)],
      ["Failures in a row", person.failures],
      ["Added", time(person.created_at)],
    ]),
    person.locked && lockNotice(person),
    person.damaged && notice("bad", sentence(person.damaged)),
    mismatchNotice(person),
    person.advice && notice("info", sentence(person.advice)),
    recordingsTable(person, after),
    h(
      "div.buttons",
      may("admin") && adminButtons(person, after),
      may("erase") && eraseButton(person, after),
    ),
  ];
}

function lockNotice({ failures, locked_until: until }) {
  const end = until ? time(until, { timeStyle: "medium" }) : "an admin unlocks them";
  return notice(
    "bad",
    `After ${count(failures, "failure")}, attempts are refused until `,
    end,
    ".",
  );
}

function recordingsTable(person, after) {
  const actions = (recording) => {
    const action = (text, confirm) =>
      button(text, () => confirm(person, recording, after), {
        kind: "small",
        label: `${text} recording ${recording.id}`,
      });
    return [
      recording.left_out && action("Overrule", confirmOverruling),
      recording.overruled && action("Reconsider", confirmWithdrawal),
      action("Delete", confirmDeletion),
    ];
  };
  return table("Recordings", person.recordings, {
    Recording: (recording) => [
      shortId(recording.id),
      h("small", words(recording.role)),
      recordingMarks(recording),
    ],
    Session: ({ session }) => (session ? name(session) : NONE),
    Signal: ({ usable_seconds: usable, format, sfreq }) => [
      seconds(usable),
      h("small", `${format}, ${number(sfreq)} Hz`),
    ],
    "Bad channels": (recording) => recording.bad_channels.join(", ") || NONE,
    Added: (recording) => time(recording.created_at),
    ...(may("admin") && { Actions: actions }),
  });
}

function adminButtons({ person, gallery, state, failures, recordings }, after) {
  const hasAdapted = recordings.some(({ role }) => role === "adaptation");
  const route = path`v1/admin/people/${person}`;
  const unlock = async () => {
    await post(`${route}/unlock`, null, { gallery });
    after.changed("Unlocked: the failures are cleared.");
  };
  const revert = () =>
    confirmDialog({
      title: "Reset the template?",
      consequence: "It goes back to the enrollment alone, without any probes folded in since.",
      action: "Reset template",
      submit: () => remove(`${route}/adaptation`, { gallery }),
      done: () => after.changed("The template is reset."),
    });
  const issueCodes = () =>
    confirmDialog({
      title: "Issue new recovery codes?",
      consequence:
        "Their old codes end. Each new one lets its holder in without the headset, so first make " +
        "sure who is asking.",
      action: "Issue codes",
      submit: () => post(`${route}/recovery-codes`, null, { gallery }),
      done: ({ codes }) => {
        const items = codes.map((code) => h("li", h("code", code)));
        const list = h("ul.codes", { "aria-label": "Recovery codes" }, items);
        showSecret(["Recovery codes of ", name(person)], codes.join("\n"), list);
      },
    });
  return [
    failures > 0 && button("Unlock", unlock, { kind: "primary" }),
    button("Export data", () => download(`${route}/export`, { gallery }, "person.zip")),
    state !== "background" && button("New recovery codes", issueCodes),
    hasAdapted && button("Reset template", revert),
  ];
}

function eraseButton({ person, gallery }, after) {
  const erase = () =>
    confirmDialog({
      title: ["Erase ", name(person), "?"],
      consequence:
        "Their signal, templates and replay sketches go at once, and cannot be brought back. " +
        "The audit trail keeps its entries, and each existing model the averages they were part of.",
      action: "Erase for good",
      submit: () => remove(path`v1/people/${person}`, { gallery }),
      done: after.erased,
    });
  return button("Erase person", erase, { kind: "danger" });
}

function confirmOverruling({ person }, recording, after) {
  confirmDialog({
    title: ["Is this recording really of ", name(person), "?"],
    consequence:
      "It joins their template at once, and later models train on it. If it is someone else’s, " +
      "that person can then log in as them.",
    action: "Use the recording",
    submit: () => post(path`v1/admin/recordings/${recording.id}/overrule`),
    done: () => after.changed("The recording is in use."),
  });
}

function confirmWithdrawal(person, recording, after) {
  confirmDialog({
    title: "Withdraw the overruling?",
    consequence: "The recording is left out again wherever training finds it misfiled.",
    action: "Withdraw overruling",
    submit: () => remove(path`v1/admin/recordings/${recording.id}/overrule`),
    done: () => after.changed("The overruling is withdrawn."),
  });
}

function confirmDeletion(person, recording, after) {
  const isLast = person.recordings.length === 1;
  confirmDialog({
    title: "Delete this recording?",
    consequence: isLast
      ? "It is their only one, so the person is erased with it. This cannot be undone."
      : "Their template is rebuilt from the other recordings. This cannot be undone.",
    action: "Delete recording",
    submit: () => remove(path`v1/admin/recordings/${recording.id}`),
    done: isLast ? after.erased : () => after.changed("The recording is deleted."),
  });
}
