"""Which person of a gallery an upstream's subject is. Two upstreams may use the same subject."""

from contextlib import suppress

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.fields import PersonName
from app.records.galleries.queries import get_gallery
from app.records.sign_in.tables import GalleryIssuer, OidcClient
from app.usecases.sign_in.addresses import tag_of
from app.usecases.sign_in.protocol import sha256

_NAME: TypeAdapter[str] = TypeAdapter(PersonName)
_RESERVED = "oidc"


def person_name(session: Session, client: OidcClient, subject: str) -> str:
    """The subject itself, so that people who enrolled through the API are found again."""
    if session.get(GalleryIssuer, client.gallery) is None:
        # Fixed by the first sign-in, so that a mistyped issuer can be corrected until then.
        get_gallery(session, client.gallery, lock=True)
        session.merge(GalleryIssuer(gallery=client.gallery, issuer=main_issuer(session, client)))
    is_main = main_issuer(session, client) == client.upstream_issuer
    is_plain = is_main and not subject.startswith((f"{_RESERVED}:", f"{_RESERVED}-sha256:"))
    with suppress(ValidationError):
        return _NAME.validate_python(subject if is_plain else prefix_of(client) + subject)
    return f"{_RESERVED}-sha256:{tag_of(client.upstream_issuer)}:{sha256(subject)}"


def main_issuer(session: Session, client: OidcClient) -> str:
    """Of this client's gallery: that of its oldest client when someone first signed in."""
    if fixed := session.get(GalleryIssuer, client.gallery):
        return fixed.issuer
    issuers = select(OidcClient.upstream_issuer).filter_by(gallery=client.gallery)
    return session.scalar(issuers.order_by(OidcClient.created_at)) or client.upstream_issuer


def prefix_of(client: OidcClient) -> str:
    return f"{_RESERVED}:{tag_of(client.upstream_issuer)}:"
