// Recordings and people that an admin should look at, in words.

import { h } from "../../dom.js";
import { name, shortId } from "../../format.js";
import { badge, notice } from "../../ui/feedback.js";

const MISFILINGS = {
  wrong_person: "seems to be someone else’s",
  two_people: "filed under two people",
  duplicate: "filed twice",
};

export function recordingMarks({ matches_person: matches, left_out: kind, overruled, damaged }) {
  return h(
    "div.badges",
    matches === false && badge("bad", "Does not match"),
    kind && badge("warn", `Left out: ${MISFILINGS[kind]}`),
    overruled && badge("info", "Overruled: filed rightly"),
    damaged && badge("bad", "Damaged"),
  );
}

export function mismatchNotice({ recordings }) {
  return (
    recordings.some((each) => each.matches_person === false && !each.overruled) &&
    notice(
      "warn",
      "A recording did not match this person when it was added. The headset may have sat " +
        "differently, or it is someone else, who could then log in as them. The audit trail " +
        "names the key that added it.",
    )
  );
}

export function leftOutNotice({ left_out: entries }) {
  const entry = ({ person, recording, kind, other_person: other }) =>
    h(
      "li",
      name(person),
      recording && [", recording ", shortId(recording)],
      `: ${MISFILINGS[kind]}`,
      other && other !== person && [" (see ", name(other), ")"],
    );
  return (
    entries.length > 0 &&
    notice(
      "warn",
      h("p", "Training left out these recordings, which seem misfiled."),
      h("ul", { "aria-label": "Left out" }, entries.map(entry)),
      h("p", "Under People, delete each that is, and overrule the finding for each that is not."),
    )
  );
}

export function easilyMatchedNotice({ easily_matched: people }) {
  return (
    people.length > 0 &&
    notice(
      "warn",
      "Other people match these accounts easily, so each has a higher threshold: ",
      people.map((person, at) => [at > 0 && ", ", name(person)]),
      ". ",
      h("a", { href: "#logins" }, "See what helps."),
    )
  );
}
