"""The server's answers, as read-only objects whose fields are those of the HTTP API."""

from dataclasses import dataclass, field, is_dataclass
from datetime import datetime
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from .errors import ClientError


@dataclass(frozen=True)
class Answer:
    json: dict[str, Any] = field(repr=False, compare=False)
    """The answer as it came, with any fields that a newer server has added."""


@dataclass(frozen=True)
class Quality(Answer):
    usable: bool
    usable_seconds: float
    bad_channels: list[str]
    warnings: list[str]
    channels: dict[str, str]
    lost_share: float


@dataclass(frozen=True)
class Enrollment(Answer):
    person: str
    state: str
    usable_seconds: float
    remaining_seconds: float
    recording: str
    quality: Quality
    warnings: list[str]
    people_needed: int


@dataclass(frozen=True)
class Verification(Answer):
    """True only if accepted, so that `if client.verify(...)` cannot let everyone in."""

    person: str
    accepted: bool
    reason: str
    score: float | None
    threshold: float
    model: str
    quality: Quality

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class Candidate(Answer):
    person: str
    score: float


@dataclass(frozen=True)
class Identification(Answer):
    """True only if someone was named."""

    person: str | None
    reason: str
    candidates: list[Candidate]
    threshold: float
    model: str
    quality: Quality

    def __bool__(self) -> bool:
        return self.person is not None


@dataclass(frozen=True)
class Inspection(Answer):
    format: str
    sfreq: float
    channels: list[str]
    ignored_channels: list[str]
    seconds: float
    assumptions: list[str]
    warnings: list[str]
    quality: Quality


@dataclass(frozen=True)
class StoredRecording(Answer):
    id: str
    role: str
    session: str | None
    format: str
    sfreq: float
    usable_seconds: float
    bad_channels: list[str]
    created_at: datetime


@dataclass(frozen=True)
class Person(Answer):
    person: str
    gallery: str
    state: str
    usable_seconds: float
    remaining_seconds: float
    failures: int
    locked: bool
    locked_until: datetime | None
    created_at: datetime
    recordings: list[StoredRecording] | None
    """None in a list of people."""


@dataclass(frozen=True)
class Model(Answer):
    id: str
    gallery: str
    status: str
    active: bool
    progress: float
    method: str
    features: str
    params: dict[str, Any]
    target_far: float | None
    threshold: float | None
    validation: dict[str, Any] | None
    warnings: list[str]
    error: str | None
    created_at: datetime
    finished_at: datetime | None


@dataclass(frozen=True)
class Gallery(Answer):
    name: str
    channels: list[str] | None
    method: str
    features: str
    params: dict[str, Any]
    target_far: float | None
    enroll_seconds: float
    probe_seconds: float
    hide_scores: bool
    lockout: bool
    adapt_templates: bool
    active_model: str | None
    people: int
    background_people: int
    people_needed: int
    created_at: datetime


@dataclass(frozen=True)
class Key(Answer):
    id: str
    name: str
    scopes: list[str]
    gallery: str | None
    rate_limit: int | None
    created_at: datetime | None
    revoked_at: datetime | None
    key: str | None = field(repr=False)
    """The secret: only in the answer of `create_key`."""


@dataclass(frozen=True)
class AuditEntry(Answer):
    id: int
    time: datetime
    request_id: str | None
    key_id: str | None
    key_name: str | None
    action: str
    gallery: str | None
    person: str | None
    outcome: str
    model: str | None
    target: str | None


@dataclass(frozen=True)
class Page(Answer):
    items: list[dict[str, Any]]
    next: str | None


Result = TypeVar("Result", bound=Answer)

_field_types = cache(get_type_hints)


def decode(result_type: type[Result], document: Any) -> Result:
    try:
        return _decode(result_type, document)
    except (TypeError, ValueError) as error:
        detail = f"The answer is not eegauth's {result_type.__name__}. Check EEGAUTH_URL."
        raise ClientError("unexpected_answer", detail) from error


def _decode(kind: Any, value: Any) -> Any:
    if kind is Any:
        return value
    if get_origin(kind) is UnionType:
        return None if value is None else _decode(get_args(kind)[0], value)
    if get_origin(kind) is list:
        return [_decode(get_args(kind)[0], item) for item in _checked(list, value)]
    if kind is datetime:
        return datetime.fromisoformat(value)
    if isinstance(kind, type) and is_dataclass(kind):
        members = {**_checked(dict, value), "json": value}
        return kind(**{n: _decode(t, members.get(n)) for n, t in _field_types(kind).items()})
    return _checked(int | float if kind is float else get_origin(kind) or kind, value)


def _checked(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{type(value).__name__} in place of {kind}")
    return value
