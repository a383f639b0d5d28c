from sqlalchemy.orm import Session

from app.platform.errors import UnknownGallery
from app.records.galleries.tables import Gallery


def get_gallery(session: Session, name: str, *, lock: bool = False) -> Gallery:
    """With `lock`, no one else changes its people, recordings or models until the commit."""
    gallery = session.get(Gallery, name, with_for_update={"key_share": True} if lock else None)
    if gallery is None:
        raise UnknownGallery(
            f"There is no gallery '{name}'. An admin creates it with POST /v1/admin/galleries."
        )
    return gallery
