"""An admin vouches for a recording that training took to be misfiled."""

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.platform.errors import Conflict
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.models import left_out
from app.records.models.queue import queue_if_needed
from app.records.people.tables import Person, Role, StoredRecording
from app.records.templates import store as templates
from app.usecases import lookalikes
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.people.lookup import detail, get_recording
from app.usecases.people.schemas import PersonDetail


@repair_and_retry
def overrule(ctx: Context, caller: Caller, recording_id: str, *, overruled: bool) -> PersonDetail:
    """The template changes at once, and models from the next training on. False takes it back."""
    with ctx.db.read() as session:
        gallery_name = get_recording(session, caller, recording_id)[1].gallery
    with ctx.db.write() as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        recording, person = get_recording(session, caller, recording_id)
        if recording.overruled == overruled:
            return detail(session, gallery, person)
        if overruled and not left_out.was_found(session, recording_id):
            raise Conflict("No model left this recording out, so there is nothing to overrule.")
        recording.overruled = overruled
        _renew_template(ctx, session, gallery, person, recording)
        queue_if_needed(session, ctx.vault, gallery)
        action = "overrule" if overruled else "withdraw_overruling"
        audit.record(
            session, caller, action, gallery=gallery_name, person=person.name, target=recording_id
        )
    ctx.run_queued.set()
    lookalikes.after_joining(ctx, gallery_name, person.name)
    with ctx.db.read() as session:
        person = get_recording(session, caller, recording_id)[1]
        return detail(session, get_gallery(session, gallery_name), person)


def _renew_template(
    ctx: Context, session: Session, gallery: Gallery, person: Person, recording: StoredRecording
) -> None:
    if recording.role != Role.ENROLLMENT:
        return
    if not recording.overruled:
        # Adapted probes may have been admitted by it.
        adapted = delete(StoredRecording).filter_by(person_id=person.id, role=Role.ADAPTATION)
        session.execute(adapted)
    templates.renew(ctx.models, session, gallery, person)
