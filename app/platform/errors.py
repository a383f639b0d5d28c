"""Refusals of the service, beside those of the science in `core.common.errors`."""

import math

from core.common.errors import EegAuthError


class CannotStart(EegAuthError):
    code = "cannot_start"


class Unauthenticated(EegAuthError):
    code = "unauthenticated"


class Forbidden(EegAuthError):
    code = "forbidden"


class UnknownPerson(EegAuthError):
    code = "unknown_person"


class UnknownGallery(EegAuthError):
    code = "unknown_gallery"


class UnknownModel(EegAuthError):
    code = "unknown_model"


class UnknownRecording(EegAuthError):
    code = "unknown_recording"


class UnknownKey(EegAuthError):
    code = "unknown_key"


class UnknownCapture(EegAuthError):
    code = "unknown_capture"


class UnknownClient(EegAuthError):
    code = "unknown_client"


class UnfitModel(EegAuthError):
    code = "unfit_model"


class NoModel(EegAuthError):
    code = "no_model"


class NotEnrolled(EegAuthError):
    code = "not_enrolled"


class Conflict(EegAuthError):
    code = "conflict"


class TryLater(EegAuthError):
    def __init__(self, detail: str, retry_after: float = 1) -> None:
        super().__init__(detail, retry_after=max(1, math.ceil(retry_after)))


class Locked(TryLater):
    code = "locked"


class RateLimited(TryLater):
    code = "rate_limited"


class Busy(TryLater):
    code = "busy"


class DiskFull(Busy):
    def __init__(self) -> None:
        super().__init__("The disk that holds the database is full. Free some space.", 30)


class Undecryptable(TryLater):
    code = "undecryptable"
