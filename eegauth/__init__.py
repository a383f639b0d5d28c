"""The Python client of eegauth. `__all__` is the whole public Python interface."""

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
    Model,
    NewCapture,
    Person,
    Quality,
    StoredRecording,
    Verification,
)
from .streaming import CaptureStream

__all__ = [
    "AuditEntry",
    "Candidate",
    "Capture",
    "CaptureBrief",
    "CaptureProgress",
    "CaptureStream",
    "Client",
    "ClientError",
    "Enrollment",
    "Gallery",
    "Identification",
    "Inspection",
    "Key",
    "LeftOut",
    "Model",
    "NewCapture",
    "Person",
    "Quality",
    "StoredRecording",
    "Verification",
]
