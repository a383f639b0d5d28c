"""Recognise people by their EEG: through a server with `Client`, or in process with `Recognizer`.

`__all__` and `eegauth.plugins` are the whole public Python interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._bundled.core.common.errors import (
    EegAuthError,
    InvalidRequest,
    MissingChannels,
    MissingPlugin,
    NotEnoughPeople,
    PoorQuality,
    TooLarge,
    TooShort,
    UnreadableRecording,
)
from .client import Client
from .errors import ClientError
from .results import (
    AuditEntry,
    Candidate,
    Capture,
    CaptureBrief,
    CaptureProgress,
    Enrollment,
    Gallery,
    Identification,
    Inspection,
    Key,
    LeftOut,
    LoginReport,
    Model,
    NewCapture,
    OidcClient,
    Person,
    Quality,
    Readiness,
    Recovery,
    RecoveryCodes,
    StoredRecording,
    Verification,
)
from .streaming import CaptureStream

if TYPE_CHECKING:
    from .library.errors import EegAuthWarning, NotFitted, UnknownPerson, UnreadableModel
    from .library.evaluation import Evaluation, evaluate
    from .library.recognizer import Recognizer
    from .library.recordings import read, simulate
    from .library.results import IdentifyResult, VerifyResult

__all__ = [
    "AuditEntry",
    "Candidate",
    "Capture",
    "CaptureBrief",
    "CaptureProgress",
    "CaptureStream",
    "Client",
    "ClientError",
    "EegAuthError",
    "EegAuthWarning",
    "Enrollment",
    "Evaluation",
    "Gallery",
    "Identification",
    "IdentifyResult",
    "Inspection",
    "InvalidRequest",
    "Key",
    "LeftOut",
    "LoginReport",
    "MissingChannels",
    "MissingPlugin",
    "Model",
    "NewCapture",
    "NotEnoughPeople",
    "NotFitted",
    "OidcClient",
    "Person",
    "PoorQuality",
    "Quality",
    "Readiness",
    "Recognizer",
    "Recovery",
    "RecoveryCodes",
    "StoredRecording",
    "TooLarge",
    "TooShort",
    "UnknownPerson",
    "UnreadableModel",
    "UnreadableRecording",
    "Verification",
    "VerifyResult",
    "evaluate",
    "read",
    "simulate",
]

# Loaded when first used: these need NumPy, SciPy and scikit-learn, and the client does not.
_LIBRARY = {
    "errors": ("EegAuthWarning", "NotFitted", "UnknownPerson", "UnreadableModel"),
    "evaluation": ("Evaluation", "evaluate"),
    "recognizer": ("Recognizer",),
    "recordings": ("read", "simulate"),
    "results": ("IdentifyResult", "VerifyResult"),
}

if not TYPE_CHECKING:  # a type checker would let every misspelt name pass

    def __getattr__(name: str) -> Any:
        for module, names in _LIBRARY.items():
            if name in names:
                return getattr(import_module(f".library.{module}", __name__), name)
        raise AttributeError(f"module 'eegauth' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
