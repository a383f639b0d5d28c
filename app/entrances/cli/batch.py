"""Sending many recordings: past bad files, and safely again after an interruption."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

from app.entrances.cli.folders import Entry
from app.entrances.cli.output import counted, print_json, print_table, say
from app.entrances.cli.stages import stage_progress
from core.common.errors import InvalidRequest
from eegauth import Client, ClientError, Enrollment, Person
from eegauth.uploads import Hints, Recording

T = TypeVar("T")

_RATE_LIMIT_WAITS = 3
_FAULTS_OF_A_FILE = (
    "unreadable_recording",
    "missing_channels",
    "too_short",
    "poor_quality",
    "too_large",
    "invalid_request",
    # A long file can time out; a server that is gone gives `unreachable` at the next one.
    "no_answer",
)


@dataclass(frozen=True)
class Sender:
    client: Client
    hints: Hints
    background: bool

    def send(self, person: str, recording: Recording, session: str | None) -> Enrollment:
        add = self.client.add_background if self.background else self.client.enroll
        return add(person, recording, session=session, **self.hints)


@dataclass(frozen=True)
class _Outcome:
    entry: Entry
    kind: Literal["added", "already_stored", "failed"]
    answer: Enrollment | None = None
    error: ClientError | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "file": str(self.entry.files[0]),
            "person": self.entry.person,
            "session": self.entry.session,
            "outcome": self.kind,
            "answer": self.answer and self.answer.json,
            "error": self.error and {"code": self.error.code, "detail": self.error.detail},
        }


def send_all(sender: Sender, entries: list[Entry], passed_over: list[Path], as_json: bool) -> None:
    """Report on every recording, then raise if any failed."""
    outcomes: list[_Outcome] = []
    with stage_progress() as progress:
        for done, entry in enumerate(entries):
            progress(f"Recording {done + 1} of {len(entries)}", done / len(entries))
            outcomes.append(_send(sender, entry))
    counts = Counter(outcome.kind for outcome in outcomes)
    if as_json:
        print_json(
            {kind: counts[kind] for kind in ("added", "already_stored", "failed")}
            | {"passed_over": list(map(str, passed_over))}
            | {"recordings": [outcome.to_json() for outcome in outcomes]}
        )
    else:
        _print_people(outcomes)
        _print_notes(outcomes, passed_over)
        added = counted(counts["added"], "recording")
        say(f"{added} added, {counts['already_stored']} already stored.")
        _print_next_step(outcomes)
    if counts["failed"]:
        raise InvalidRequest(
            f"{counts['failed']} of {len(entries)} recordings failed. Mend or remove them and "
            "run the command again: nothing is added twice."
        )


def _send(sender: Sender, entry: Entry) -> _Outcome:
    """An error that would meet the next file too, such as a wrong key, ends the run."""
    try:
        stored = _patiently(lambda: _stored_recordings(sender.client, entry.person))
        answer = _patiently(lambda: sender.send(entry.person, entry.files, entry.session))
    except ClientError as error:
        if error.code not in _FAULTS_OF_A_FILE:
            raise
        return _Outcome(entry, "failed", error=error)
    return _Outcome(entry, "already_stored" if answer.recording in stored else "added", answer)


def _stored_recordings(client: Client, person: str) -> set[str]:
    """The server answers a recording that it already has with that one's id."""
    try:
        return {recording.id for recording in client.get_person(person).recordings or ()}
    except ClientError as error:
        if error.code != "unknown_person":
            raise
        return set()


def _patiently(call: Callable[[], T]) -> T:
    """A long run keeps to its key's rate limit."""
    for _ in range(_RATE_LIMIT_WAITS):
        try:
            return call()
        except ClientError as error:
            if error.code != "rate_limited":
                raise
            time.sleep(error.extra["retry_after"])
    return call()


def _print_people(outcomes: list[_Outcome]) -> None:
    latest = {outcome.entry.person: outcome.answer for outcome in outcomes if outcome.answer}
    sent = Counter(outcome.entry.person for outcome in outcomes if outcome.answer)
    rows = [
        (person, sent[person], f"{answer.usable_seconds:.0f} s", state_in_words(answer))
        for person, answer in latest.items()
    ]
    if rows:
        print_table(("Person", "Recordings", "Usable", "State"), rows)
        say()


def _print_notes(outcomes: list[_Outcome], passed_over: list[Path]) -> None:
    for file in passed_over:
        say(f"Passed over {file}: not a recording in a person's folder.")
    for outcome in outcomes:
        file = outcome.entry.files[0]
        if outcome.error:
            say(f"Failed {file}: {outcome.error.detail}", "red")
        elif outcome.answer and outcome.kind == "added":
            for warning in outcome.answer.quality.warnings:
                say(f"Warning for {file}: {warning}", "yellow")


def _print_next_step(outcomes: list[_Outcome]) -> None:
    added = [outcome.answer for outcome in outcomes if outcome.answer and outcome.kind == "added"]
    if added and added[-1].people_needed:
        say(waiting_for_people(added[-1]))
    elif added:
        say("Run `eegauth retrain`, so that the model and its threshold learn from all of them.")


def state_in_words(answer: Enrollment | Person) -> str:
    if answer.remaining_seconds:
        return f"needs {math.ceil(answer.remaining_seconds)} s more"
    return answer.state.replace("_", " ")


def waiting_for_people(answer: Enrollment) -> str:
    needed = counted(answer.people_needed, "more person", "more people")
    return f"The first model trains by itself after {needed}, enrolled or background."
