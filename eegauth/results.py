"""The server's answers, as read-only objects whose fields are those of the HTTP API."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from .decoding import Answer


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
    sessions: int | None = None
    advice: str | None = None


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
    grade: str | None = None
    verdict: str | None = None
    """Why the model is `unfit`, if it is."""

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
    grade: str | None = None
    verdict: str | None = None
    """Why the model is `unfit`, if it is."""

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
    matches_person: bool | None = None
    left_out: str | None = None
    damaged: bool = False
    overruled: bool = False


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
    sessions: int | None = None
    advice: str | None = None
    damaged: str | None = None
    threshold: float | None = None
    own_threshold: bool = False


@dataclass(frozen=True)
class LeftOut(Answer):
    """A recording that training found misfiled, and did not use."""

    person: str
    recording: str | None
    kind: str
    other_person: str | None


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
    grade: str | None = None
    verdict: str | None = None
    held: str | None = None
    max_far: float | None = None
    left_out: list[LeftOut] = field(default_factory=list)
    easily_matched: list[str] = field(default_factory=list)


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
    max_far: float | None = None
    grade: str | None = None
    verdict: str | None = None
    return_origins: list[str] = field(default_factory=list)
    confirmed_logins: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    auto_retrain: bool = False
    wiring: list[str] | None = None
    muse_scale: str = "as-recorded"
    legacy_daisy_pairing: bool = False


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
    new_people_only: bool = False
    grade: str | None = None
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class NewCapture(Answer):
    """Keep `id` on your server, and hand `url` (or `token`) to the person's browser."""

    id: str
    status: str
    token: str = field(repr=False)
    url: str = field(repr=False)
    expires_at: datetime
    presence: str | None = None


@dataclass(frozen=True)
class Capture(Answer):
    """True only if accepted, so that `if client.get_capture(...)` cannot let everyone in.

    That says nothing of a watch: read its `presence`.
    """

    id: str
    person: str
    purpose: str
    status: str
    reason: str | None
    seconds: float | None
    model: str | None
    grade: str | None
    decided_at: datetime | None
    gallery: str | None = None
    session: str | None = None
    expires_at: datetime | None = None
    keep: bool = False
    confirmed: bool = False
    warnings: list[str] = field(default_factory=list)
    recording: str | None = None
    watch: bool = False
    watching: bool = False
    presence: str | None = None
    refit: bool = False

    def __bool__(self) -> bool:
        return self.status == "accepted"


@dataclass(frozen=True)
class CaptureProgress(Answer):
    """What the wearer may know. An application learns the outcome from `Client.get_capture`."""

    status: str
    usable_seconds: float
    advice: str | None
    remaining_seconds: float | None
    quality: dict[str, Any] | None
    watching: bool = False
    presence: str | None = None
    refit: bool = False

    @property
    def finished(self) -> bool:
        return self.status not in ("waiting", "listening") and not self.watching


@dataclass(frozen=True)
class CaptureBrief(Answer):
    """What a capture asks of the wearer."""

    purpose: str
    status: str
    keep: bool
    channels: list[str] | None
    return_url: str | None
    expires_at: datetime
    usable_seconds: float
    needed_seconds: float
    max_seconds: float
    remaining_seconds: float
    next_offset: int
    advice: str | None
    adapts: bool = False
    watch: bool = False
    watching: bool = False
    presence: str | None = None
    refit: bool = False
    wiring: list[str] | None = None
    legacy_daisy_pairing: bool = False


@dataclass(frozen=True)
class RecoveryCodes(Answer):
    """Show them to the person once. Only their hashes are stored."""

    person: str
    gallery: str
    codes: list[str] = field(repr=False)


@dataclass(frozen=True)
class Recovery(Answer):
    """True only if the code was accepted."""

    person: str
    gallery: str
    accepted: bool
    remaining: int

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True)
class LoginReport(Answer):
    """Rejections and thresholds over a gallery's life, and the accounts that need help."""

    gallery: str
    days: list[dict[str, Any]]
    thresholds: list[dict[str, Any]]
    recent_days: int
    often_rejected: list[dict[str, Any]]
    own_thresholds: list[dict[str, Any]]


@dataclass(frozen=True)
class OidcClient(Answer):
    """An application that signs people in through eegauth."""

    client_id: str
    name: str
    gallery: str
    mode: str
    redirect_uris: list[str]
    require_pkce: bool
    upstream: dict[str, Any]
    issuer: str
    upstream_redirect_uri: str
    warnings: list[str]
    created_at: datetime
    client_secret: str | None = field(default=None, repr=False)
    """Only in the answer that made it."""


@dataclass(frozen=True)
class Readiness(Answer):
    """True only if a client's trial is ready to be required."""

    ready: bool
    verdict: str
    reasons: list[str]
    grade: str | None
    far: float | None
    days: int
    people: int
    attempts: int
    rejected: int
    frr: float | None
    frr_upper: float | None
    skipped: int
    people_without_codes: int

    def __bool__(self) -> bool:
        return self.ready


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
