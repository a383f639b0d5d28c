"""Deletes old models and audit entries, where the settings ask for it."""

import time

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.records.audit import pruning
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.models.tables import Status, StoredModel
from app.usecases.context import Context

_DAY_SECONDS = 24 * 3600


def apply_retention(ctx: Context) -> None:
    if ctx.settings.keep_models is not None:
        _delete_old_models(ctx.db, ctx.settings.keep_models)
    if ctx.settings.keep_audit_days is not None:
        pruning.prune(ctx.db, time.time() - ctx.settings.keep_audit_days * _DAY_SECONDS)


def _delete_old_models(db: Database, keep: int) -> None:
    with db.read() as session:
        names = session.scalars(select(Gallery.name)).all()
    for name in names:
        # Counted apart, so that failed runs never push out the model to roll back to.
        for status in (Status.READY, Status.FAILED):
            while _delete_one(db, name, status, keep):
                db.scrub_soon()


def _delete_one(db: Database, gallery_name: str, status: Status, keep: int) -> bool:
    with db.write() as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        if (model := _first_over_limit(session, gallery, status, keep)) is None:
            return False
        session.delete(model)
        audit.record(session, None, "delete_model", gallery=gallery_name, model=model.id)
        return True


def _first_over_limit(
    session: Session, gallery: Gallery, status: Status, keep: int
) -> StoredModel | None:
    inactive = select(StoredModel).where(
        StoredModel.gallery == gallery.name,
        StoredModel.status == status,
        StoredModel.id != (gallery.active_model or ""),
    )
    return session.scalar(inactive.order_by(StoredModel.created_at.desc()).offset(keep).limit(1))
