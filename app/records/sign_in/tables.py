import time
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class Mode(StrEnum):
    TRIAL = "trial"
    REQUIRED = "required"


class Stage(StrEnum):
    """What a sign-in waits for. It only ever moves forward."""

    FIRST_FACTOR = "first_factor"
    SECOND_FACTOR = "second_factor"
    LAST_PAGE = "last_page"
    CODE_ISSUED = "code_issued"
    TOKEN_ISSUED = "token_issued"


class Proof(StrEnum):
    """What the person gave as their second factor."""

    EEG = "eeg"
    ENROLLMENT = "enrollment"
    RECOVERY = "recovery"


class OidcClient(Table):
    __tablename__ = "oidc_clients"

    id: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    gallery: Mapped[str] = mapped_column(ForeignKey("galleries.name", ondelete="CASCADE"))
    key_id: Mapped[str] = mapped_column(ForeignKey("api_keys.id", ondelete="CASCADE"))
    """The API key, with a secret that no one has, that its captures and audit entries belong to."""
    mode: Mapped[str]
    redirect_uris: Mapped[list[str]]
    require_pkce: Mapped[bool]
    secret_digest: Mapped[str]
    wrapped_key: Mapped[bytes]
    """Seals the upstream's secret, and the details of its sign-ins."""
    upstream_issuer: Mapped[str]
    upstream_client_id: Mapped[str]
    upstream_secret: Mapped[bytes]
    created_at: Mapped[float] = mapped_column(default=time.time)

    @property
    def key_row(self) -> tuple[str, ...]:
        return ("oidc_clients", self.id, self.gallery)

    @property
    def secret_row(self) -> tuple[str, ...]:
        return ("oidc_clients", self.id, self.upstream_issuer, self.upstream_client_id)


class GalleryIssuer(Table):
    """The one upstream whose subjects are, unchanged, the names of this gallery's people."""

    __tablename__ = "gallery_issuers"

    gallery: Mapped[str] = mapped_column(
        ForeignKey("galleries.name", ondelete="CASCADE"), primary_key=True
    )
    issuer: Mapped[str]


class SignIn(Table):
    """From an authorization request until its access token expires. Backups leave it out."""

    __tablename__ = "sign_ins"
    __table_args__ = (Index(None, "client_id", "stage", "expires_at"),)

    id: Mapped[str] = mapped_column(primary_key=True)
    client_id: Mapped[str] = mapped_column(ForeignKey("oidc_clients.id", ondelete="CASCADE"))
    browser_digest: Mapped[str]
    stage: Mapped[str]
    person: Mapped[str | None] = mapped_column(index=True)
    captures: Mapped[list[str]]
    """The ids of those that it opened, oldest first. No other capture counts for it."""
    proof: Mapped[str | None]
    acr: Mapped[str | None]
    code_digest: Mapped[str | None] = mapped_column(unique=True)
    token_digest: Mapped[str | None] = mapped_column(unique=True)
    details: Mapped[bytes]
    """The application's request and the upstream's claims, sealed."""
    created_at: Mapped[float]
    expires_at: Mapped[float] = mapped_column(index=True)

    @property
    def details_row(self) -> tuple[str, ...]:
        return ("sign_ins", self.id)


class SigningKey(Table):
    __tablename__ = "signing_keys"

    id: Mapped[str] = mapped_column(primary_key=True)
    public_jwk: Mapped[dict[str, Any]]
    wrapped_key: Mapped[bytes]
    private_pem: Mapped[bytes]
    """Sealed."""
    signs_from: Mapped[float]

    @property
    def key_row(self) -> tuple[str, ...]:
        return ("signing_keys", self.id)


class RecoveryCodes(Table):
    """Not under the person's key, so that the codes still work when that is damaged."""

    __tablename__ = "recovery_codes"

    person_id: Mapped[str] = mapped_column(
        ForeignKey("people.id", ondelete="CASCADE"), primary_key=True
    )
    digests: Mapped[list[str]]
    """Of the unused ones."""
    issued_at: Mapped[float]
    failures: Mapped[int]
    delayed_until: Mapped[float | None]
