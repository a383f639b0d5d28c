from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field, StringConstraints

from app.platform.fields import GRADES, GalleryName, PersonName, Request, Text
from app.records.sign_in.tables import Mode
from app.usecases.sign_in.addresses import issuer_url, secure_url
from app.usecases.submission import TextOrNumber

_Credential = Annotated[str, StringConstraints(pattern=r"^[ -~]{1,1000}$")]
_RedirectUris = Annotated[
    list[Annotated[str, AfterValidator(secure_url)]],
    Field(min_length=1, max_length=20, description="The application's, letter for letter."),
]
_MODE = "`trial`: the first factor decides, and EEG is recorded beside it. `required`: both count."
_PKCE = "Turn it off for an application that has no PKCE. That must then send a `nonce`."


class UpstreamView(BaseModel):
    issuer: str
    client_id: str


class Upstream(Request):
    """The organisation's own provider, and how eegauth is registered there."""

    issuer: Annotated[str, AfterValidator(issuer_url)]
    client_id: _Credential
    client_secret: _Credential = Field(repr=False)


class ClientRequest(Request):
    name: Text = Field(description="Shown to the people who sign in.")
    redirect_uris: _RedirectUris
    mode: Mode = Field(description=_MODE)
    upstream: Upstream
    gallery: GalleryName | None = Field(
        default=None, description="Left out: the key's own gallery, or `default`."
    )
    require_pkce: bool = Field(default=True, description=_PKCE)


class ClientChange(Request):
    name: Text | None = None
    redirect_uris: _RedirectUris | None = None
    mode: Mode | None = Field(default=None, description=_MODE)
    upstream: Upstream | None = None
    require_pkce: bool | None = Field(default=None, description=_PKCE)


class ClientView(BaseModel):
    client_id: str
    name: str
    gallery: str
    mode: Mode
    redirect_uris: list[str]
    require_pkce: bool
    upstream: UpstreamView
    issuer: str = Field(description="Give this to the application.")
    upstream_redirect_uri: str = Field(description="Register this with the upstream provider.")
    warnings: list[str]
    created_at: datetime


class NewClient(ClientView):
    client_secret: str = Field(description="Shown only here.")


class Readiness(BaseModel):
    """Counts are of days on which the gallery had not yet seen the person: it errs most on them."""

    ready: bool
    verdict: str
    reasons: list[str] = Field(description="What is lacking.")
    grade: str | None = Field(description=GRADES)
    far: float | None = Field(description="As the model states it: a trial has no impostors.")
    days: int = Field(description="How far back the counts go.")
    people: int
    attempts: int = Field(description="A person's tries on one new day count as one.")
    rejected: int = Field(description="Attempts that were not accepted within three tries.")
    frr: float | None
    frr_upper: float | None = Field(description="The upper end of its 95% interval.")
    skipped: int = Field(description="Days on which an enrolled person gave no EEG.")
    people_without_codes: int = Field(description="Enrolled, with no recovery code left.")


class KeyRotation(Request):
    revoke_old: bool = Field(
        default=False, description="Stop publishing the earlier keys at once, as after a leak."
    )


class SigningKeyView(BaseModel):
    kid: str


class NewCodes(BaseModel):
    person: str
    gallery: str
    codes: list[str] = Field(description="Each works once. Shown only here.")


class CodesView(BaseModel):
    person: str
    gallery: str
    remaining: int
    issued_at: datetime | None
    locked_until: datetime | None


class RecoveryRequest(Request):
    person: Annotated[PersonName, TextOrNumber]
    code: Text = Field(repr=False)
    gallery: GalleryName | None = Field(
        default=None, description="Left out: the key's own gallery, or `default`."
    )


class Recovery(BaseModel):
    person: str
    gallery: str
    accepted: bool
    remaining: int = Field(description="Codes that are still unused.")
