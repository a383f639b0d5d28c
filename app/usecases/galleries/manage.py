from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.errors import Conflict, Forbidden
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import DEFAULT_GALLERY, Caller
from app.records.models.recipe import served_pipeline
from app.usecases.context import Context
from app.usecases.galleries.schemas import GalleryPolicy, GalleryRequest, GalleryView
from app.usecases.galleries.view import view_of
from app.usecases.headset_setup import settle_wiring
from core.common.errors import InvalidRequest
from core.signal.electrodes import canonical_name, layout_from


def create(db: Database, caller: Caller, request: GalleryRequest) -> GalleryView:
    _require_global_key(caller)
    if request.channels:
        request.channels = _layout(request.channels)
    gallery = Gallery(**request.model_dump())
    settle_wiring(gallery)
    served_pipeline(gallery.channels, request.method, request.features, request.params)
    try:
        with db.write() as session:
            session.add(gallery)
            session.flush()
            audit.record(session, caller, "create_gallery", gallery=gallery.name)
            return view_of(session, gallery)
    except IntegrityError:
        raise Conflict(f"The gallery '{request.name}' exists already.") from None


def list_galleries(db: Database, only: str | None) -> list[GalleryView]:
    with db.read() as session:
        everyone = select(Gallery).order_by(Gallery.created_at)
        galleries = [get_gallery(session, only)] if only else session.scalars(everyone).all()
        return [view_of(session, gallery) for gallery in galleries]


def change(db: Database, caller: Caller, name: str, policy: GalleryPolicy) -> GalleryView:
    with db.write() as session:
        gallery = get_gallery(session, caller.choose(name), lock=True)
        for field, value in policy.model_dump(exclude_unset=True).items():
            setattr(gallery, field, value)
        settle_wiring(gallery)
        changes = policy.model_dump_json(exclude_unset=True)
        audit.record(session, caller, "change_gallery", gallery=name, target=changes)
        return view_of(session, gallery)


def erase(ctx: Context, caller: Caller, name: str) -> None:
    _require_global_key(caller)
    with ctx.db.write() as session:
        get_gallery(session, name, lock=True)
        session.execute(delete(Gallery).where(Gallery.name == name))
        if name == DEFAULT_GALLERY:
            ensure_default(session)
        audit.record(session, caller, "erase_gallery", gallery=name)
    ctx.models.forget(name)
    ctx.indexes.forget(name)
    ctx.db.scrub()


def ensure_default(session: Session) -> None:
    if session.get(Gallery, DEFAULT_GALLERY) is None:
        session.add(Gallery(**GalleryRequest(name=DEFAULT_GALLERY).model_dump()))


def _layout(labels: list[str]) -> list[str]:
    sites = [canonical_name(label) or label.strip() for label in labels]
    if "" in sites or len(set(sites)) < len(sites):
        raise InvalidRequest("channels: name each channel, and each only once.")
    return list(layout_from(labels))


def _require_global_key(caller: Caller) -> None:
    if caller.gallery is not None:
        raise Forbidden("Creating or erasing a gallery takes an admin key that is tied to none.")
