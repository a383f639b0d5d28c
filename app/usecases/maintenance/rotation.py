"""Replaces the master key."""

from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

from sqlalchemy import select

from app.platform.db.engine import Database
from app.platform.db.schema import require_current_schema
from app.platform.errors import CannotStart, Undecryptable
from app.platform.logs import log
from app.platform.settings import Settings
from app.platform.vault.master_key import key_file, open_vault, pending_file, random_key, save_key
from app.platform.vault.tables import Keyring
from app.platform.vault.vault import Vault
from app.records.audit import trail as audit
from app.records.captures.tables import Capture
from app.records.models.tables import StoredModel
from app.records.people.tables import Person
from app.records.sign_in.tables import OidcClient, SigningKey

_Owner = Person | StoredModel | Capture | OidcClient | SigningKey


def rotate(database: Database, settings: Settings) -> Path | None:
    """Wrap every data key under a new master key, in one transaction.

    Where the key lives in the home folder, returns the file that now holds the old one.
    """
    in_file = settings.master_key is None
    if settings.new_master_key:
        new_key = settings.new_master_key.get_secret_value()
    elif in_file:
        new_key = random_key()
    else:
        raise CannotStart("Set EEGAUTH_NEW_MASTER_KEY to the key that replaces EEGAUTH_MASTER_KEY.")
    retired = None
    with database.write() as session:
        require_current_schema(session.connection())
        session.get(Keyring, 1, with_for_update=True)
        vault = open_vault(session, settings)
        if in_file:
            _finish_interrupted_rotation(settings, vault, session.get_one(Keyring, 1))
            retired = key_file(settings).with_name(
                f"master.key.until-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}"
            )
            save_key(key_file(settings).read_text().strip(), retired)
            # On disk before the commit: whenever a crash comes, one of the two files is right.
            save_key(new_key, pending_file(settings))
        successor = Vault(new_key)
        for table in get_args(_Owner):
            for owner in session.scalars(select(table).with_for_update(key_share=True)).all():
                _rewrap(owner, vault, successor)
        session.merge(successor.keyring())
        audit.record(session, None, "rotate_master_key", gallery=None)
    if in_file:
        pending_file(settings).replace(key_file(settings))
    database.scrub()
    return retired


def _rewrap(owner: _Owner, vault: Vault, successor: Vault) -> None:
    """One damaged key must not keep everyone else under the old master key."""
    try:
        owner.wrapped_key = vault.rewrapped(owner, successor)
    except Undecryptable:
        log.warning(
            "The key of row %s of `%s` is damaged, and was left as it is. Run `eegauth check`.",
            owner.id,
            owner.__tablename__,
        )


def _finish_interrupted_rotation(settings: Settings, vault: Vault, keyring: Keyring) -> None:
    """It was cut off after its commit, and its key file is about to be written over."""
    pending = pending_file(settings)
    if pending.exists() and Vault(pending.read_text().strip(), vault.salt).opens(keyring):
        pending.replace(key_file(settings))
