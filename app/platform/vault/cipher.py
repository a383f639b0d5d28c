"""AES-256-GCM, bound to the row that holds the ciphertext.

Stored form: one version byte, a 12-byte random nonce, then ciphertext and tag. The associated
data is the version and the row's table and keys, so a value copied to another row does not open.
"""

import hmac
import os

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from app.platform.errors import Undecryptable

Row = tuple[str, ...]

_VERSION = b"\x01"
_NONCE_END = 13


class DamagedRow(Undecryptable):
    """A stored value that does not open: it was altered, or the master key has been rotated."""

    def __init__(self, row: Row, owner: Row) -> None:
        super().__init__(
            f"A row of `{row[0]}` does not decrypt. If the master key was rotated, restart this "
            "server with the new one. Otherwise the row was altered: `eegauth check` names it.",
            retry_after=60,
        )
        self.row = row
        self.owner = owner
        """The row that holds the key."""


class Cipher:
    def __init__(self, key: bytes, owner: Row | None = None) -> None:
        self._owner = owner
        self._key = key
        self._aead = AESGCM(key)

    def seal(self, plain: bytes, row: Row) -> bytes:
        nonce = os.urandom(_NONCE_END - 1)
        return _VERSION + nonce + self._aead.encrypt(nonce, plain, _associated(_VERSION, row))

    def open(self, sealed: bytes, row: Row) -> bytes:
        view = memoryview(sealed)
        try:
            associated = _associated(sealed[:1], row)
            return self._aead.decrypt(view[1:_NONCE_END], view[_NONCE_END:], associated)
        except (InvalidTag, ValueError):
            raise DamagedRow(row, self._owner or row) from None

    def fingerprint(self, plain: bytes) -> str:
        """Tells equal values apart without letting a reader of the database test a guess."""
        return hmac.digest(hmac.digest(self._key, b"fingerprint", "sha256"), plain, "sha256").hex()


def _associated(version: bytes, row: Row) -> bytes:
    return version + "\0".join(row).encode()
