"""Which person of a gallery an upstream's subject is. Two upstreams may use the same subject."""

from contextlib import suppress

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from app.platform.fields import PersonName
from app.records.galleries.queries import get_gallery
from app.records.people.queries import find_person
from app.records.people.tables import Person
from app.records.sign_in.tables import GalleryIssuer, OidcClient
from app.usecases.sign_in.addresses import tag_of
from app.usecases.sign_in.protocol import sha256

_NAME: TypeAdapter[str] = TypeAdapter(PersonName)
_RESERVED = "oidc"


def person_name(session: Session, client: OidcClient, subject: str) -> str:
    """The subject itself, so that people who enrolled through the API are found again."""
    apart = _as_name(client, subject, prefix_of(client))
    if not is_main(session, client):
        return apart
    # Only an upstream that has worked is fixed, so that a mistyped one can still be removed.
    if _fixed_issuer(session, client.gallery) is None:
        get_gallery(session, client.gallery, lock=True)
        session.merge(GalleryIssuer(gallery=client.gallery, issuer=client.upstream_issuer))
    if subject.startswith((f"{_RESERVED}:", f"{_RESERVED}-sha256:")):
        return apart
    plain = _as_name(client, subject, "")
    # They may have enrolled while an older client stood in front of this one.
    enrolled = (name for name in (plain, apart) if find_person(session, client.gallery, name))
    return next(enrolled, plain)


def is_main(session: Session, client: OidcClient) -> bool:
    return main_issuer(session, client).rstrip("/") == client.upstream_issuer.rstrip("/")


def has_people(session: Session, client: OidcClient) -> bool:
    """Whether anyone of this client's upstream is known to its gallery."""
    if _fixed_issuer(session, client.gallery) and is_main(session, client):
        return True
    theirs = Person.name.startswith(prefix_of(client), autoescape=True)
    return session.scalar(select(exists().where(Person.gallery == client.gallery, theirs))) is True


def main_issuer(session: Session, client: OidcClient) -> str:
    """Of this client's gallery: that of its oldest client, until someone signs in through it."""
    if fixed := _fixed_issuer(session, client.gallery):
        return fixed
    issuers = select(OidcClient.upstream_issuer).filter_by(gallery=client.gallery)
    return session.scalar(issuers.order_by(OidcClient.created_at)) or client.upstream_issuer


def prefix_of(client: OidcClient) -> str:
    return f"{_RESERVED}:{tag_of(client.upstream_issuer)}:"


def _fixed_issuer(session: Session, gallery: str) -> str | None:
    """It lapses in a gallery with no people, once its clients are deleted, as after a test."""
    if (fixed := session.get(GalleryIssuer, gallery)) is None:
        return None
    is_its = func.rtrim(OidcClient.upstream_issuer, "/") == fixed.issuer.rstrip("/")
    has_client = exists().where(OidcClient.gallery == gallery, is_its)
    has_anyone = exists().where(Person.gallery == gallery)
    return fixed.issuer if session.scalar(select(has_client | has_anyone)) else None


def _as_name(client: OidcClient, subject: str, prefix: str) -> str:
    with suppress(ValidationError):
        return _NAME.validate_python(prefix + subject)
    return f"{_RESERVED}-sha256:{tag_of(client.upstream_issuer)}:{sha256(subject)}"
