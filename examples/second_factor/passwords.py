"""Passwords are stored as a random salt followed by their scrypt hash."""

import hashlib
import secrets

_SALT_BYTES = 16


def hash_password(password: str, salt: bytes | None = None) -> bytes:
    salt = salt or secrets.token_bytes(_SALT_BYTES)
    return salt + hashlib.scrypt(password.encode(), salt=salt, n=2**15, r=8, p=3, maxmem=2**26)


def matches(password: str, stored: bytes) -> bool:
    """It takes as long when `stored` is empty, so that timing does not tell which names exist."""
    return secrets.compare_digest(hash_password(password, stored[:_SALT_BYTES]), stored)
