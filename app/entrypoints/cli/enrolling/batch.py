"""Sending many recordings: past bad files, and safely again after an interruption."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from app.entrypoints.cli.enrolling.summary import Outcome, print_summary, to_json
from app.entrypoints.cli.output import print_json, some, warn
from app.entrypoints.cli.wording import in_command_words
from core.common.errors import InvalidRequest
from core.common.progress import stage_progress
from core.readers.local.folders import Entry, Listing
from eegauth import Client, ClientError, Enrollment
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

    def send(
        self,
        person: str,
        recording: Recording,
        session: str | None,
        own: Mapping[str, Any] | None = None,
    ) -> Enrollment:
        """The recording's `own` hints win over those of the command line."""
        given = {name: hint for name, hint in (own or {}).items() if hint is not None}
        add = self.client.add_background if self.background else self.client.enroll
        return add(person, recording, session=session, **cast(Hints, {**self.hints, **given}))


def send_all(sender: Sender, listing: Listing, as_json: bool) -> None:
    """Report on every recording, then raise if any failed."""
    warn(listing.warnings, stderr=as_json)
    outcomes: list[Outcome] = []
    with stage_progress() as progress:
        for done, entry in enumerate(entries := listing.entries):
            progress(f"Recording {done + 1} of {len(entries)}", done / len(entries))
            outcomes.append(_send(sender, entry))
    outcomes = _without_other_data(outcomes, listing)
    if as_json:
        print_json(to_json(outcomes, listing))
    else:
        print_summary(outcomes, listing)
    again = "run the command again: nothing is added twice."
    if failed := sum(outcome.kind == "failed" for outcome in outcomes):
        raise InvalidRequest(
            f"{failed} of {len(outcomes)} recordings failed. Fix or remove them and {again}"
        )
    if lost := [folder.name for folder in listing.missing_people()]:
        raise InvalidRequest(
            f"Nothing was added for {some(lost)}. Fix the files passed over and {again}"
        )


def _send(sender: Sender, entry: Entry) -> Outcome:
    """An error that would meet the next file too, such as a wrong key, ends the run."""
    try:
        stored = _within_rate_limit(lambda: _stored_recordings(sender.client, entry.person))
        answer = _within_rate_limit(
            lambda: sender.send(entry.person, entry.data or entry.files, entry.session, entry.hints)
        )
    except ClientError as error:
        if error.code not in _FAULTS_OF_A_FILE:
            raise
        return Outcome(entry, "failed", error=error)
    return Outcome(entry, "already_stored" if answer.recording in stored else "added", answer)


def _without_other_data(outcomes: list[Outcome], listing: Listing) -> list[Outcome]:
    """A workbook that holds no EEG is passed over, unless it was all that the person had."""
    served = {outcome.entry.person for outcome in outcomes if outcome.answer}
    kept = []
    for outcome in outcomes:
        entry, error = outcome.entry, outcome.error
        if (
            error
            and error.code == "unreadable_recording"
            and entry.may_be_other_data
            and entry.person in served
        ):
            listing.passed_over[entry.files[0]] = in_command_words(error.detail).rstrip(".")
        else:
            kept.append(outcome)
    return kept


def _stored_recordings(client: Client, person: str) -> set[str]:
    """The server answers a recording that it already has with that one's id."""
    try:
        return {recording.id for recording in client.get_person(person).recordings or ()}
    except ClientError as error:
        if error.code != "unknown_person":
            raise
        return set()


def _within_rate_limit(call: Callable[[], T]) -> T:
    """A long run keeps to its key's rate limit."""
    for _ in range(_RATE_LIMIT_WAITS):
        try:
            return call()
        except ClientError as error:
            if error.code != "rate_limited":
                raise
            time.sleep(error.extra["retry_after"])
    return call()
