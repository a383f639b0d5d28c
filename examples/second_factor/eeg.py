"""Every call that this application makes to eegauth."""

from dataclasses import dataclass

from eegauth import Client, ClientError, NewCapture


@dataclass(frozen=True)
class SecondFactor:
    client: Client
    return_url: str
    trial: bool = False
    """EEG is recorded and measured at each login, but the password alone decides."""

    def has_enrolled(self, person: str) -> bool:
        try:
            return self.client.get_person(person).state in ("awaiting_model", "enrolled")
        except ClientError as error:
            if error.code != "unknown_person":
                raise
            return False

    def begin(self, person: str, purpose: str) -> NewCapture:
        """Open a capture. The browser is sent to its `url`, and its `id` stays with us."""
        measuring = self.trial and purpose == "verify"
        return self.client.create_capture(
            person,
            purpose,
            return_url=self.return_url,
            keep=measuring,
            allow_unfit=measuring,
        )

    def passed(self, person: str, capture_id: str) -> bool:
        """Ask eegauth how a capture ended. Nothing that the browser says is believed."""
        capture = self.client.get_capture(capture_id)
        if self.trial and capture.reason in ("match", "no_match"):
            # Rejected ones too, or the gallery's false-reject rate would count only successes.
            self.client.confirm_capture(capture_id)
        return capture.person == person and capture.status in ("accepted", "enrolled")

    def erase(self, person: str) -> None:
        try:
            self.client.erase_person(person)
        except ClientError as error:
            if error.code != "unknown_person":
                raise
