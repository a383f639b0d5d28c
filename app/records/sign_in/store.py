"""Sign-ins into and out of the database, and what erasure and export need of them."""

import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import orjson
from sqlalchemy import ColumnElement, delete, select
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher, DamagedRow
from app.platform.vault.vault import Vault
from app.records.people.tables import Person
from app.records.sign_in.tables import OidcClient, RecoveryCodes, SignIn, SigningKey, Stage

MAX_WAITING = 10_000
"""Of one client's sign-ins that have no first factor yet: anyone can start those."""


@dataclass
class Details:
    issuer: str
    upstream_issuer: str
    redirect_uri: str
    state: str | None
    form_post: bool = False
    nonce: str | None = None
    code_challenge: str | None = None
    scope: str = "openid"
    max_age: int | None = None
    expected_subject: str | None = None
    claims: dict[str, Any] = field(default_factory=dict)
    auth_time: int | None = None
    """None if the upstream did not say when it checked the first factor."""
    first_factor_is_fresh: bool = False
    codes_seed: str | None = None
    """With the browser's cookie, it gives the new recovery codes until their page is left."""


def seal_details(cipher: Cipher, sign_in: SignIn, details: Details) -> None:
    sign_in.details = cipher.seal(orjson.dumps(asdict(details)), sign_in.details_row)


def open_details(cipher: Cipher, sign_in: SignIn) -> Details:
    return Details(**orjson.loads(cipher.open(sign_in.details, sign_in.details_row)))


def find(session: Session, where: ColumnElement[bool], *, lock: bool = False) -> SignIn | None:
    """Unless it has expired. Lock its person's row first."""
    query = select(SignIn).where(where, SignIn.expires_at > time.time())
    return session.scalar(query.with_for_update() if lock else query)


def add(session: Session, sign_in: SignIn) -> None:
    """The oldest of too many make room, so that a flood does no harm once it has ended."""
    waiting = select(SignIn.id).filter_by(client_id=sign_in.client_id, stage=Stage.FIRST_FACTOR)
    surplus = waiting.order_by(SignIn.expires_at.desc()).offset(MAX_WAITING - 1)
    remove(session, SignIn.id.in_(surplus))
    session.add(sign_in)


def remove(session: Session, where: ColumnElement[bool]) -> int:
    return session.connection().execute(delete(SignIn).where(where)).rowcount


def forget(session: Session, gallery: str, name: str) -> int:
    """End the sign-ins, codes and access tokens under this name, also if it never enrolled."""
    return remove(session, _of_person(gallery, name))


def exported(session: Session, vault: Vault, person: Person) -> dict[str, Any]:
    codes = session.get(RecoveryCodes, person.id)
    theirs = select(SignIn, OidcClient).join(OidcClient)
    return {
        "recovery_codes": codes
        and {
            "remaining": len(codes.digests),
            "issued_at": codes.issued_at,
            "failures": codes.failures,
        },
        "sign_ins": [
            {
                "application": client.name,
                "created_at": sign_in.created_at,
                "acr": sign_in.acr,
                "claims": open_details(vault.cipher(client), sign_in).claims,
            }
            for sign_in, client in session.execute(
                theirs.where(OidcClient.gallery == person.gallery, SignIn.person == person.name)
            )
        ],
    }


def damaged_rows(session: Session, vault: Vault) -> Iterator[str]:
    """The clients and signing keys that do not decrypt, each with its remedy."""
    for client in session.scalars(select(OidcClient)):
        try:
            vault.cipher(client).open(client.upstream_secret, client.secret_row)
        except DamagedRow:
            yield f"oidc_clients/{client.id} (set its upstream again)"
    for key in session.scalars(select(SigningKey)):
        try:
            vault.cipher(key).open(key.private_pem, key.key_row)
        except DamagedRow:
            yield f"signing_keys/{key.id} (rotate the signing keys, with revoke_old)"


def _of_person(gallery: str, name: str) -> ColumnElement[bool]:
    clients = select(OidcClient.id).filter_by(gallery=gallery)
    return (SignIn.person == name) & SignIn.client_id.in_(clients)
