"""Every call that this application makes to eegauth."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Literal

from eegauth import Capture, Client, ClientError, NewCapture


@dataclass(frozen=True)
class SecondFactor:
    client: Client
    return_url: str
    trial: bool = False
    """EEG is recorded and measured at each login, but the password alone decides."""
    watch: bool = False
    """An accepted login goes on as a watch."""

    def has_enrolled(self, person: str) -> bool:
        with _ignoring("unknown_person"):
            return self.client.get_person(person).state in ("awaiting_model", "enrolled")
        return False

    def begin(self, person: str, purpose: str) -> NewCapture:
        """Open a capture. The browser is sent to its `url`, and its `id` stays with us."""
        verifying = purpose == "verify"
        return self.client.create_capture(
            person,
            purpose,
            return_url=self.return_url,
            keep=verifying,
            allow_unfit=verifying and self.trial,
            watch=verifying and self.watch,
        )

    def passed(self, person: str, capture_id: str) -> Capture | None:
        """Ask eegauth how a capture ended. Nothing that the browser says is believed."""
        capture = self.client.get_capture(capture_id)
        passed = capture.person == person and capture.status in ("accepted", "enrolled")
        return capture if passed else None

    def confirm(self, capture_ids: Sequence[str]) -> None:
        """Say that these were the right person, so that the gallery learns from their day."""
        for capture_id in capture_ids:
            # One that holds no decided login is refused, which is no reason to fail a login.
            with suppress(ClientError):
                self.client.confirm_capture(capture_id)

    def first_recovery_codes(self, person: str) -> list[str]:
        """Empty if the person has been given theirs."""
        with _ignoring("conflict"):
            return self.client.create_recovery_codes(person).codes
        return []

    def recovers(self, person: str, code: str) -> bool:
        with _ignoring("unknown_person"):
            return self.client.recover(person, code).accepted
        return False

    def presence(self, watch: str, seen: str | None = None) -> Literal["present", "away", "over"]:
        """With `seen`, it waits up to half a minute for that to change."""
        try:
            capture = self.client.get_capture(watch, wait=30 if seen else None, presence=seen)
        except ClientError as error:
            return "over" if error.code == "unknown_capture" else "away"
        if not capture.watching:  # someone else has the headset, or the wearer stopped it
            return "over"
        return "present" if capture.presence == "present" else "away"

    def stop_watching(self, watch: str) -> None:
        with suppress(ClientError):
            self.client.end_capture(watch)

    def erase(self, person: str) -> None:
        with _ignoring("unknown_person"):
            self.client.erase_person(person)


@contextmanager
def _ignoring(code: str) -> Iterator[None]:
    try:
        yield
    except ClientError as error:
        if error.code != code:
            raise
