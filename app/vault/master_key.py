"""Finds, generates and rotates the master key."""

import os
import secrets
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.audit import service as audit
from app.db.engine import Database
from app.db.schema import require_current_schema
from app.errors import CannotStart
from app.models.tables import StoredModel
from app.people.tables import Person
from app.settings import Settings
from app.vault.tables import Keyring
from app.vault.vault import Vault


def key_file(settings: Settings) -> Path:
    return settings.home.expanduser() / "master.key"


def open_vault(session: Session, settings: Settings) -> Vault:
    """The vault of this database; an empty database adopts the key at hand, or a new one."""
    keyring = session.get(Keyring, 1)
    keys = _keys_at_hand(settings)
    if keyring is None:
        if not keys:
            settings.ensure_home()
            keys = [_random_key()]
            _save(keys[0], key_file(settings))
        vault = Vault(keys[0])
        session.add(vault.keyring())
        return vault
    for key in keys:
        if (vault := Vault(key, keyring.salt)).opens(keyring):
            return vault
    source = "EEGAUTH_MASTER_KEY" if settings.master_key else key_file(settings)
    fault = f"The master key in {source} is the wrong one" if keys else "The master key is missing"
    raise CannotStart(
        f"{fault}: this data is encrypted, and nothing was changed. Set EEGAUTH_MASTER_KEY to "
        f"the key that it was written with, or put that key back in {key_file(settings)}."
    )


def rotate(database: Database, settings: Settings) -> Path | None:
    """Wrap every data key under a new master key, in one transaction.

    Where the key lives in the home folder, returns the file that now holds the old one.
    """
    in_file = settings.master_key is None
    if settings.new_master_key:
        new_key = settings.new_master_key.get_secret_value()
    elif in_file:
        new_key = _random_key()
    else:
        raise CannotStart("Set EEGAUTH_NEW_MASTER_KEY to the key that replaces EEGAUTH_MASTER_KEY.")
    retired = None
    with database.write() as session:
        require_current_schema(session.connection())
        session.get(Keyring, 1, with_for_update=True)
        vault = open_vault(session, settings)
        if in_file:
            _settle_key_file(settings, vault, session.get_one(Keyring, 1))
            retired = key_file(settings).with_name(
                f"master.key.until-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}"
            )
            _save(key_file(settings).read_text().strip(), retired)
            # On disk before the commit: whenever a crash comes, one of the two files is right.
            _save(new_key, _pending_file(settings))
        successor = Vault(new_key)
        owners: list[Person | StoredModel] = [
            *session.scalars(select(Person).with_for_update(key_share=True)),
            *session.scalars(select(StoredModel).with_for_update(key_share=True)),
        ]
        for owner in owners:
            owner.wrapped_key = vault.rewrapped(owner, successor)
        session.merge(successor.keyring())
        audit.record(session, None, "rotate_master_key", gallery=None)
    if in_file:
        _pending_file(settings).replace(key_file(settings))
    database.scrub()
    return retired


def _pending_file(settings: Settings) -> Path:
    return key_file(settings).with_suffix(".key.new")


def _settle_key_file(settings: Settings, vault: Vault, keyring: Keyring) -> None:
    """Finish a rotation that was cut off after its commit, before its file is written over."""
    pending = _pending_file(settings)
    if pending.exists() and Vault(pending.read_text().strip(), vault.salt).opens(keyring):
        pending.replace(key_file(settings))


def _keys_at_hand(settings: Settings) -> list[str]:
    if settings.master_key:
        return [settings.master_key.get_secret_value()]
    files = (key_file(settings), _pending_file(settings))
    try:
        keys = [file.read_text().strip() for file in files if file.exists()]
    except (OSError, UnicodeError) as error:
        raise CannotStart(f"Cannot read the master key in {files[0]}: {error}") from error
    return [key for key in keys if key]


def _random_key() -> str:
    return secrets.token_urlsafe(32)


def _save(key: str, path: Path) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        file.write(key + "\n")
        file.flush()
        os.fsync(file.fileno())
