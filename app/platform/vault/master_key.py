"""Finds or generates the master key."""

import os
import secrets
from pathlib import Path

from sqlalchemy.orm import Session

from app.platform.disk import flush_to_disk
from app.platform.errors import CannotStart
from app.platform.settings import Settings
from app.platform.vault.tables import Keyring
from app.platform.vault.vault import Vault


def key_file(settings: Settings) -> Path:
    return settings.home.expanduser() / "master.key"


def open_vault(session: Session, settings: Settings) -> Vault:
    """The vault of this database; an empty database adopts the key at hand, or a new one."""
    keyring = session.get(Keyring, 1)
    keys = _keys_at_hand(settings)
    if keyring is None:
        if not keys:
            settings.ensure_home()
            keys = [random_key()]
            save_key(keys[0], key_file(settings))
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


def pending_file(settings: Settings) -> Path:
    return key_file(settings).with_suffix(".key.new")


def _keys_at_hand(settings: Settings) -> list[str]:
    if settings.master_key:
        return [settings.master_key.get_secret_value()]
    files = (key_file(settings), pending_file(settings))
    try:
        keys = [file.read_text().strip() for file in files if file.exists()]
    except (OSError, UnicodeError) as error:
        raise CannotStart(f"Cannot read the master key in {files[0]}: {error}") from error
    return [key for key in keys if key]


def random_key() -> str:
    return secrets.token_urlsafe(32)


def save_key(key: str, path: Path) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        file.write(key + "\n")
        flush_to_disk(file)
