"""Who is asking, and what they may touch."""

from dataclasses import dataclass
from enum import StrEnum

from app.platform.errors import Forbidden

DEFAULT_GALLERY = "default"


class Scope(StrEnum):
    VERIFY = "verify"
    IDENTIFY = "identify"
    ENROLL = "enroll"
    ERASE = "erase"
    ADMIN = "admin"


@dataclass(frozen=True)
class Caller:
    key_id: str
    name: str
    scopes: tuple[str, ...]
    gallery: str | None
    new_people_only: bool = False
    """It may add signal only to people who have not finished enrolling."""

    def may(self, scope: Scope) -> bool:
        return scope in self.scopes or Scope.ADMIN in self.scopes

    def require(self, scope: Scope) -> None:
        if not self.may(scope):
            raise Forbidden(f"This needs a key with the scope '{scope}'.")

    def reaches(self, gallery: str | None) -> bool:
        return self.gallery in (None, gallery)

    def narrow(self, gallery: str | None) -> str | None:
        """The gallery that a request is limited to, if any: the one asked for, or the key's."""
        if gallery is not None and not self.reaches(gallery):
            raise Forbidden(f"This key is tied to the gallery '{self.gallery}'.")
        return gallery or self.gallery

    def choose(self, gallery: str | None) -> str:
        """The one gallery that a request works on."""
        return self.narrow(gallery) or DEFAULT_GALLERY
