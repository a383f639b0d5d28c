"""The Python client of eegauth. `__all__` is the whole public Python interface."""

from .client import Client
from .errors import ClientError
from .results import (
    AuditEntry,
    Candidate,
    Enrollment,
    Gallery,
    Identification,
    Inspection,
    Key,
    Model,
    Person,
    Quality,
    StoredRecording,
    Verification,
)

__all__ = [
    "AuditEntry",
    "Candidate",
    "Client",
    "ClientError",
    "Enrollment",
    "Gallery",
    "Identification",
    "Inspection",
    "Key",
    "Model",
    "Person",
    "Quality",
    "StoredRecording",
    "Verification",
]
