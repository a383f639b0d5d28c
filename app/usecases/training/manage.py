from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.errors import Conflict, UnknownModel
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.keys.caller import Caller
from app.records.models.queue import queue, standing_target_far
from app.records.models.recipe import served_pipeline
from app.records.models.tables import Activation, Status, StoredModel
from app.records.people.queries import people_needed
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.training.activation import switching
from app.usecases.training.schemas import ModelView, RetrainRequest
from app.usecases.training.view import views_of
from core.common.errors import NotEnoughPeople
from core.recognition.training import MIN_PEOPLE


def retrain(ctx: Context, caller: Caller, request: RetrainRequest) -> ModelView:
    with ctx.db.write() as session:
        gallery = get_gallery(session, caller.choose(request.gallery), lock=True)
        method, features = request.method or gallery.method, request.features or gallery.features
        # Parameters belong to their method and features, so they do not outlive a change.
        same = (method, features) == (gallery.method, gallery.features)
        params = request.params if request.params is not None else gallery.params if same else {}
        pipeline = served_pipeline(gallery.channels, method, features, params)
        if needed := people_needed(session, gallery):
            raise NotEnoughPeople(
                f"Training takes {MIN_PEOPLE} people. Enroll {needed} more, or add them as "
                "background.",
                people_needed=needed,
            )
        target_far = request.target_far
        if "target_far" not in request.model_fields_set:
            target_far = standing_target_far(session, gallery)
        run = queue(session, ctx.vault, gallery, pipeline, target_far, _activation(request))
        audit.record(session, caller, "retrain", gallery=gallery.name, model=run.id)
        [view] = views_of(session, gallery, [run])
    ctx.run_queued.set()
    return view


def list_models(db: Database, gallery_name: str) -> list[ModelView]:
    query = select(StoredModel).filter_by(gallery=gallery_name)
    with db.read() as session:
        rows = list(session.scalars(query.order_by(StoredModel.created_at.desc())))
        return views_of(session, get_gallery(session, gallery_name), rows)


def show(db: Database, caller: Caller, model_id: str) -> ModelView:
    with db.read() as session:
        row = _get(session, caller, model_id)
        return views_of(session, get_gallery(session, row.gallery), [row])[0]


@repair_and_retry
def activate(ctx: Context, caller: Caller, model_id: str) -> ModelView:
    with ctx.db.read() as session:
        row = _get(session, caller, model_id)
    if row.status != Status.READY:
        raise Conflict(f"This model's status is '{row.status}'; only a ready one can be activated.")
    with switching(ctx, row) as session:
        audit.record(session, caller, "activate", gallery=row.gallery, model=row.id)
    return show(ctx.db, caller, model_id)


def delete(db: Database, caller: Caller, model_id: str) -> None:
    with db.write() as session:
        row = _get(session, caller, model_id)
        if get_gallery(session, row.gallery, lock=True).active_model == row.id:
            raise Conflict(
                "This model is active. Retrain, or activate another, before deleting it."
            )
        session.delete(row)
        audit.record(session, caller, "delete_model", gallery=row.gallery, model=row.id)
    db.scrub()


def _activation(request: RetrainRequest) -> Activation:
    """Whoever names a recipe means to switch to it, better or not."""
    named = (request.method, request.features, request.params) != (None, None, None)
    return request.activate or (Activation.ALWAYS if named else Activation.IF_NO_WORSE)


def _get(session: Session, caller: Caller, model_id: str) -> StoredModel:
    row = session.get(StoredModel, model_id)
    if row is None or not caller.reaches(row.gallery):
        raise UnknownModel("No model has this id. GET /v1/admin/models lists them.")
    return row
