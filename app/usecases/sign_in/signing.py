"""The keys that sign ID tokens. Each is published before its first use and after its last."""

import time
from functools import lru_cache
from itertools import pairwise
from typing import Any

from joserfc import jwt
from joserfc.jwk import RSAKey
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.errors import Forbidden
from app.records.audit import trail as audit
from app.records.keys.caller import Caller
from app.records.sign_in.tables import SigningKey
from app.usecases.context import Context

ALGORITHM = "RS256"
LIFE_SECONDS = 90 * 86400.0
OVERLAP_SECONDS = 86400.0
"""Longer than a token lives, and than applications cache the published keys."""


def published(ctx: Context) -> dict[str, Any]:
    return {"keys": [key.public_jwk for key in reversed(_keys(ctx))]}


def sign(ctx: Context, claims: dict[str, Any]) -> str:
    keys = _keys(ctx)
    # A server whose clock is behind may find that not even the only key has begun.
    key = next((key for key in reversed(keys) if key.signs_from <= time.time()), keys[0])
    private = _imported(ctx.vault.cipher(key).open(key.private_pem, key.key_row))
    return jwt.encode({"alg": ALGORITHM, "kid": key.id}, claims, private)


def ensure_key(ctx: Context) -> None:
    if not _keys(ctx):
        private = _generate()
        with ctx.db.write() as session:
            _add(ctx, session, None, private, time.time())


def rotate(ctx: Context, caller: Caller, *, revoke_old: bool) -> str:
    if caller.gallery is not None:
        raise Forbidden("All galleries share the signing keys: use an admin key tied to none.")
    private = _generate()
    with ctx.db.write() as session:
        ctx.vault.require_current(session, hold=True)
        unwanted = delete(SigningKey)
        session.execute(
            unwanted if revoke_old else unwanted.where(SigningKey.signs_from > time.time())
        )
        return _add(ctx, session, caller, private, time.time())


def rotate_if_due(ctx: Context) -> None:
    keys, now = _keys(ctx), time.time()
    if ended := [old.id for old, new in pairwise(keys) if new.signs_from + OVERLAP_SECONDS < now]:
        with ctx.db.write() as session:
            session.execute(delete(SigningKey).where(SigningKey.id.in_(ended)))
    if keys and keys[-1].signs_from + LIFE_SECONDS < now + OVERLAP_SECONDS:
        private = _generate()
        with ctx.db.write() as session:
            _add(ctx, session, None, private, now + OVERLAP_SECONDS)


def _keys(ctx: Context) -> list[SigningKey]:
    with ctx.db.read() as session:
        return list(session.scalars(select(SigningKey).order_by(SigningKey.signs_from)))


def _generate() -> RSAKey:
    return RSAKey.generate_key(2048)


def _add(
    ctx: Context, session: Session, caller: Caller | None, private: RSAKey, signs_from: float
) -> str:
    key = SigningKey(id=new_id(), signs_from=signs_from)
    key.public_jwk = dict(private.as_dict(private=False, kid=key.id, use="sig", alg=ALGORITHM))
    key.wrapped_key = ctx.vault.new_key(session, key.key_row)
    key.private_pem = ctx.vault.cipher(key).seal(private.as_pem(private=True), key.key_row)
    session.add(key)
    audit.record(session, caller, "create_signing_key", gallery=None, target=key.id)
    return key.id


@lru_cache(maxsize=2)
def _imported(pem: bytes) -> RSAKey:
    """Checking an RSA key takes many times longer than signing with it."""
    return RSAKey.import_key(pem)
