"""The key hierarchy: the master key wraps one random key per person and per model."""

import os
from typing import Protocol

from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.errors import Undecryptable
from app.platform.vault.cipher import Cipher, Row
from app.platform.vault.tables import Keyring

_KEYRING_ROW = ("keyring",)


class KeyOwner(Protocol):
    @property
    def wrapped_key(self) -> bytes: ...

    @property
    def key_row(self) -> Row: ...


class Vault:
    def __init__(self, master_key: str, salt: bytes | None = None) -> None:
        self.salt = salt or os.urandom(16)
        # Stretched, because an operator may set a passphrase rather than random bytes.
        stretch = Scrypt(self.salt, length=32, n=2**14, r=8, p=1)
        self._master = Cipher(stretch.derive(os.fsencode(master_key)))

    def keyring(self) -> Keyring:
        return Keyring(id=1, salt=self.salt, seal=self._master.seal(b"", _KEYRING_ROW))

    def opens(self, keyring: Keyring) -> bool:
        try:
            self._master.open(keyring.seal, _KEYRING_ROW)
        except Undecryptable:
            return False
        return True

    def require_current(self, session: Session, *, hold: bool = False) -> None:
        """Refuse to go on after a rotation; with `hold`, keep one off until the commit."""
        query = select(Keyring.salt)
        if session.scalar(query.with_for_update(read=True) if hold else query) != self.salt:
            raise Undecryptable(
                "The master key was rotated. Restart this server with the new key.", retry_after=60
            )

    def new_key(self, session: Session, row: Row) -> bytes:
        self.require_current(session, hold=True)
        return self._master.seal(os.urandom(32), row)

    def cipher(self, owner: KeyOwner) -> Cipher:
        return Cipher(self._master.open(owner.wrapped_key, owner.key_row), owner.key_row)

    def rewrapped(self, owner: KeyOwner, successor: "Vault") -> bytes:
        key = self._master.open(owner.wrapped_key, owner.key_row)
        return successor._master.seal(key, owner.key_row)
