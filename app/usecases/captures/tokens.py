"""The token with which a browser or a command may stream into one capture, and do nothing else."""

import hashlib
import hmac
import secrets

from sqlalchemy import bindparam, select

from app.platform.db.engine import Database
from app.platform.db.prepared import Prepared
from app.platform.errors import Unauthenticated
from app.records.captures.tables import Capture
from app.records.keys.tables import ApiKey

# A revoked key takes its captures with it.
_TOKEN = Prepared(
    select(Capture.token_digest, Capture.key_id, Capture.gallery)
    .join(ApiKey, ApiKey.id == Capture.key_id)
    .where(Capture.id == bindparam("capture_id"), ApiKey.revoked_at.is_(None))
)
_MOST_REMEMBERED = 20_000

_seen: dict[tuple[str, str], tuple[str, str]] = {}


def new_token(capture_id: str) -> str:
    return f"{capture_id}.{secrets.token_urlsafe(32)}"


def digest_of(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def authenticate_token(db: Database, capture_id: str, token: str) -> tuple[str, str]:
    """The id of the key that opened the capture, and its gallery."""
    if capture_id.isalnum():
        with db.read() as session:
            for digest, key_id, gallery in _TOKEN.run(session, capture_id=capture_id):
                if hmac.compare_digest(digest, digest_of(token)):
                    if len(_seen) >= _MOST_REMEMBERED:
                        _seen.clear()
                    _seen[capture_id, digest] = key_id, gallery
                    return key_id, gallery
    raise spent_token()


def remembered(capture_id: str, token: str) -> tuple[str, str] | None:
    """As `authenticate_token` once answered, with no query. The key may since be revoked."""
    return _seen.get((capture_id, digest_of(token)))


def require_key(db: Database, capture_id: str) -> None:
    """For a token that was only remembered."""
    with db.read() as session:
        if not _TOKEN.run(session, capture_id=capture_id):
            raise spent_token()


def spent_token() -> Unauthenticated:
    return Unauthenticated("This capture's token is wrong, or has expired. Start a new capture.")
