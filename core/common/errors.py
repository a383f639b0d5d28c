"""Refusals. Each has a stable `code` and a message that says what to do."""

from typing import Any, ClassVar


class EegAuthError(Exception):
    """Base of every expected failure; `extra` holds JSON-ready facts that help to fix it."""

    code: ClassVar[str] = "invalid_request"

    def __init__(self, detail: str, **extra: Any) -> None:
        super().__init__(detail)
        self.detail = detail
        self.extra = extra


class InvalidRequest(EegAuthError):
    code = "invalid_request"


class UnreadableRecording(EegAuthError):
    code = "unreadable_recording"


class TooLarge(EegAuthError):
    code = "too_large"


class MissingChannels(EegAuthError):
    code = "missing_channels"


class TooShort(EegAuthError):
    code = "too_short"


class PoorQuality(EegAuthError):
    code = "poor_quality"


class NotEnoughPeople(EegAuthError):
    code = "not_enough_people"


class MissingPlugin(EegAuthError):
    """A feature set or method of another package is not installed, or does not load."""

    code = "missing_plugin"
