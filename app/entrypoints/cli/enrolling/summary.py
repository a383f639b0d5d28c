"""What came of many recordings, short enough that the failures stand out."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

from app.entrypoints.cli.output import counted, print_table, say, some
from app.entrypoints.cli.wording import in_command_words
from core.readers.local.folders import Entry, Listing
from eegauth import ClientError, Enrollment, Person

_PEOPLE_IN_A_TABLE = 20
_FILES_ONE_BY_ONE = 5
_GRAMMAR = {"is", "are", "has", "have", "and", "more"}


@dataclass(frozen=True)
class Outcome:
    entry: Entry
    kind: Literal["added", "already_stored", "failed"]
    answer: Enrollment | None = None
    error: ClientError | None = None


def to_json(outcomes: list[Outcome], listing: Listing) -> dict[str, Any]:
    counts = Counter(outcome.kind for outcome in outcomes)
    return {kind: counts[kind] for kind in ("added", "already_stored", "failed")} | {
        "passed_over": list(map(str, listing.passed_over)),
        "why_passed_over": {str(file): why for file, why in listing.passed_over.items()},
        "without_recordings": list(map(str, listing.without_recordings)),
        "warnings": listing.warnings,
        "recordings": [
            {
                "file": str(outcome.entry.files[0]),
                "person": outcome.entry.person,
                "session": outcome.entry.session,
                "outcome": outcome.kind,
                "answer": outcome.answer and outcome.answer.json,
                "error": (error := outcome.error) and {"code": error.code, "detail": error.detail},
            }
            for outcome in outcomes
        ],
    }


def print_summary(outcomes: list[Outcome], listing: Listing) -> None:
    """Failures come last, where the eye falls."""
    added = [outcome for outcome in outcomes if outcome.kind == "added"]
    stored = sum(outcome.kind == "already_stored" for outcome in outcomes)
    _print_people(outcomes)
    print_passed_over(listing)
    _print_warnings(added)
    say(f"{counted(len(added), 'recording')} added, {stored} already stored.")
    _print_next_steps([outcome.answer for outcome in added if outcome.answer])
    for folder in listing.without_recordings:
        say(f"No recording was found in {folder}.", "red")
    for outcome in outcomes:
        if error := outcome.error:
            say(f"Failed {outcome.entry.files[0]}: {in_command_words(error.detail)}", "red")


def print_passed_over(listing: Listing, *, stderr: bool = False) -> None:
    for note in listing.notes:
        say(note, stderr=stderr)
    for reason in dict.fromkeys(listing.passed_over.values()):
        files = [str(file) for file, why in listing.passed_over.items() if why == reason]
        many = len(files) > _FILES_ONE_BY_ONE
        for what in [f"{some(files)} (--json lists them all)"] if many else files:
            say(f"Passed over {what}: {reason}.", stderr=stderr)


def state_in_words(answer: Enrollment | Person) -> str:
    if answer.remaining_seconds:
        return f"needs {math.ceil(answer.remaining_seconds)} s more"
    return answer.state.replace("_", " ")


def waiting_for_people(answer: Enrollment) -> str:
    needed = counted(answer.people_needed, "more person", "more people")
    return f"The first model trains by itself after {needed}, enrolled or background."


def warnings_of(answer: Enrollment) -> list[str]:
    return list(dict.fromkeys([*answer.quality.warnings, *answer.warnings]))


def _print_people(outcomes: list[Outcome]) -> None:
    """Of many people, only those who are not done."""
    latest = {outcome.entry.person: outcome.answer for outcome in outcomes if outcome.answer}
    sent = Counter(outcome.entry.person for outcome in outcomes if outcome.answer)
    if len(latest) > _PEOPLE_IN_A_TABLE:
        short = {person: answer for person, answer in latest.items() if answer.remaining_seconds}
        say(f"{len(latest) - len(short)} of {len(latest)} people have enough signal.")
        latest = short
    rows = [
        (
            name,
            sent[name],
            answer.sessions,
            f"{answer.usable_seconds:.0f} s",
            state_in_words(answer),
        )
        for name, answer in latest.items()
    ]
    if rows:
        print_table(("Person", "Recordings", "Sessions", "Usable", "State"), rows)
        say()


def _print_warnings(added: list[Outcome]) -> None:
    """One line for each kind of warning."""
    kinds: dict[tuple[str, ...], dict[str, str]] = {}
    for outcome in added:
        if answer := outcome.answer:
            for warning in warnings_of(answer):
                files = kinds.setdefault(_kind(warning, answer), {})
                files.setdefault(str(outcome.entry.files[0]), warning)
    for files in sorted(kinds.values(), key=len, reverse=True):
        file, warning = next(iter(files.items()))
        about = f"{len(files)} recordings, such as {file}" if len(files) > 1 else file
        others = f" Also: {some(list(files)[1:])}." if 1 < len(files) <= _FILES_ONE_BY_ONE else ""
        say(f"Warning for {about}: {in_command_words(warning)}{others}", "yellow")
    if any(len(files) > 1 for files in kinds.values()):
        say("`eegauth inspect FILE` shows the quality of one file; --json keeps every warning.")


def _kind(warning: str, answer: Enrollment) -> tuple[str, ...]:
    """Its words, without the figures and electrodes that differ from file to file."""
    varying = _GRAMMAR | {part for name in answer.quality.channels for part in name.split("-")}
    words = re.findall(r"\w+", warning)
    return tuple(word.rstrip("s") for word in words if word.isalpha() and word not in varying)


def _print_next_steps(added: list[Enrollment]) -> None:
    latest = {answer.person: answer for answer in added}
    if one_day := [person for person, answer in latest.items() if answer.advice]:
        say(f"A recording from another day would cut the errors of {some(one_day)}.")
    if added and added[-1].people_needed:
        say(waiting_for_people(added[-1]))
    elif added:
        say("Run `eegauth retrain`, so that the model and its threshold learn from all of them.")
