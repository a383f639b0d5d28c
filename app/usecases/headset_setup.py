"""A gallery's settings for headsets, which hold for every way in which signal reaches it."""

from dataclasses import replace
from typing import cast

from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from core.readers.channels.wiring import UNUSED, checked_wiring
from core.signal.recording import Hints, MuseScale


def for_gallery(hints: Hints, gallery: Gallery) -> Hints:
    wiring = tuple(gallery.wiring) if gallery.wiring else None
    return replace(hints, wiring=wiring, muse_scale=cast(MuseScale, gallery.muse_scale))


def wired_gallery(session: Session, name: str) -> Gallery | None:
    """The gallery, if it exists and states a wiring."""
    gallery = session.get(Gallery, name)
    return gallery if gallery and gallery.wiring else None


def settle_wiring(gallery: Gallery) -> None:
    """Check a wiring that was just set. It gives a gallery without channels its own."""
    if gallery.wiring is not None:
        gallery.wiring = checked_wiring(gallery.wiring, gallery.channels)
        gallery.channels = gallery.channels or [site for site in gallery.wiring if site != UNUSED]
