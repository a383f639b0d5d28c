import hashlib
import secrets
import time
from collections.abc import Iterator
from itertools import islice

from pydantic import SecretStr
from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.db.engine import Database
from app.platform.db.json_column import is_damaged
from app.platform.db.prepared import Prepared
from app.platform.errors import CannotStart, Conflict, Unauthenticated, UnknownKey
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import DEFAULT_GALLERY, Caller, Scope
from app.records.keys.tables import ApiKey
from app.records.models.figures import active_judgement
from app.usecases.keys import rate_limits
from app.usecases.keys.schemas import KeyRequest, KeyView, NewKey

_DECIDING_SCOPES = frozenset((Scope.VERIFY, Scope.IDENTIFY, Scope.ADMIN))
_MAX_WARNINGS = 10
_LIVE_KEY = Prepared(
    select(
        ApiKey.id,
        ApiKey.name,
        ApiKey.scopes,
        ApiKey.gallery,
        ApiKey.new_people_only,
        ApiKey.rate_limit,
        ApiKey.limited_by,
    ).where(ApiKey.digest == bindparam("digest"), ApiKey.revoked_at.is_(None))
)


def authenticate(db: Database, secret: str) -> Caller:
    """Asks the database every time, so that a revocation holds on every server at once."""
    with db.read() as session:
        found = _LIVE_KEY.run(session, digest=_digest(secret))
    if not found:
        raise Unauthenticated("This API key is unknown or revoked. Ask an admin for a new one.")
    [(key_id, name, scopes, gallery, new_people_only, rate_limit, limited_by)] = found
    if is_damaged(scopes) or is_damaged(limited_by):
        raise Unauthenticated("This API key's record is damaged. Ask an admin for a new one.")
    if rate_limit is not None:
        rate_limits.count_request(db, [key_id, *(limited_by or ())])
    return Caller(key_id, name, tuple(scopes), gallery, new_people_only)


def create(db: Database, caller: Caller, request: KeyRequest) -> NewKey:
    """The caller is an admin, and so has every scope. Each of its limits passes to the new key."""
    secret = _new_secret()
    key = ApiKey(
        name=request.name,
        digest=_digest(secret),
        scopes=list(dict.fromkeys(request.scopes)),
        gallery=caller.narrow(request.gallery),
        rate_limit=request.rate_limit,
        new_people_only=request.new_people_only or caller.new_people_only,
    )
    with db.write() as session:
        if key.gallery:
            get_gallery(session, key.gallery, lock=True)
        rate_limits.inherit(key, _get(session, caller, caller.key_id))
        session.add(key)
        session.flush()
        audit.record(session, caller, "create_key", gallery=key.gallery, target=key.id)
        grade, _ = active_judgement(session, get_gallery(session, key.gallery or DEFAULT_GALLERY))
        return NewKey(
            **KeyView.model_validate(key).model_dump(),
            key=secret,
            grade=grade,
            warnings=list(islice(_weak_models(session, key), _MAX_WARNINGS)),
        )


def list_keys(db: Database, gallery: str | None) -> list[KeyView]:
    query = select(ApiKey).order_by(ApiKey.created_at)
    with db.read() as session:
        keys = session.scalars(query.where(ApiKey.gallery == gallery) if gallery else query)
        return [KeyView.model_validate(key) for key in keys]


def show(db: Database, caller: Caller, key_id: str) -> KeyView:
    with db.read() as session:
        return KeyView.model_validate(_get(session, caller, key_id))


def revoke(db: Database, caller: Caller, key_id: str) -> None:
    with db.write() as session:
        untied = select(ApiKey).where(ApiKey.gallery.is_(None), ApiKey.revoked_at.is_(None))
        admins = [
            key.id
            for key in session.scalars(untied.order_by(ApiKey.id).with_for_update())
            if Scope.ADMIN in key.scopes
        ]
        key = _get(session, caller, key_id)
        if admins == [key.id]:
            raise Conflict("This is the last admin key. Create another before revoking it.")
        if key.revoked_at is None:
            key.revoked_at = time.time()
            audit.record(session, caller, "revoke_key", gallery=key.gallery, target=key.id)


def ensure_admin_key(session: Session, configured: SecretStr | None) -> str | None:
    """Add the configured key unless it is known. With no key at all, generate one and return it."""
    if configured is None and session.scalar(select(ApiKey.id).limit(1)):
        return None
    secret = configured.get_secret_value() if configured else _new_secret()
    if not (secret.isascii() and secret.isprintable()):
        raise CannotStart("EEGAUTH_ADMIN_KEY must be printable ASCII, to fit an HTTP header.")
    if not session.scalar(select(ApiKey.id).where(ApiKey.digest == _digest(secret))):
        key = ApiKey(id=new_id(), name="admin", digest=_digest(secret), scopes=[Scope.ADMIN])
        session.add(key)
        audit.record(session, None, "create_key", gallery=None, target=key.id)
    return None if configured else secret


def _weak_models(session: Session, key: ApiKey) -> Iterator[str]:
    if _DECIDING_SCOPES.isdisjoint(key.scopes):
        return
    reached = select(Gallery).filter_by(name=key.gallery) if key.gallery else select(Gallery)
    for gallery in session.scalars(reached.order_by(Gallery.created_at)).all():
        grade, verdict = active_judgement(session, gallery)
        if grade not in (None, "measured"):
            yield f"In the gallery '{gallery.name}': {verdict}"


def _get(session: Session, caller: Caller, key_id: str) -> ApiKey:
    key = session.get(ApiKey, key_id)
    if key is None or not caller.reaches(key.gallery):
        raise UnknownKey("No key has this id. GET /v1/admin/keys lists them.")
    return key


def _new_secret() -> str:
    return "eeg_" + secrets.token_urlsafe(32)


def _digest(secret: str) -> str:
    # A fast hash is enough for 256 random bits, and it runs on every request.
    return hashlib.sha256(secret.encode()).hexdigest()
