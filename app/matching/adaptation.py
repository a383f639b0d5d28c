"""Folds a verified probe into its person's template, where the gallery asks for that."""

from sqlalchemy import delete

from app.audit import service as audit
from app.context import Context
from app.db.base import new_id
from app.galleries.queries import get_gallery
from app.keys.caller import Caller
from app.matching import templates
from app.people.signals import TEMPLATE_ROLES, KeptSignal, load_signals, sealed_recording
from app.people.tables import Person, Role, StoredRecording
from core.adaptation import MAX_PROBES, excerpt
from core.model import Model
from core.recording import Recording
from core.signal.clean_signal import CleanSignal


def fold_in(
    ctx: Context,
    caller: Caller,
    person: Person,
    model_id: str,
    model: Model,
    probe: CleanSignal,
    source: Recording,
) -> None:
    """Gives up if the person or the model changes meanwhile: the next login brings a new probe."""
    cipher = ctx.vault.cipher(person)
    with ctx.db.read() as session:
        kept = load_signals(session, cipher, person, TEMPLATE_ROLES)
    if not kept:
        return
    new = KeptSignal(new_id(), Role.ADAPTATION, None, excerpt(probe))
    probes = [each.id for each in [*kept, new] if each.role == Role.ADAPTATION]
    oldest = probes[:-MAX_PROBES]
    staying = [each for each in [*kept, new] if each.id not in oldest]
    drafted = templates.draft(model_id, model, person.name, staying)

    with ctx.db.write() as session:
        gallery = get_gallery(session, person.gallery, lock=True)
        unchanged = templates.made_of(session, person) == {each.id for each in kept}
        if gallery.active_model != model_id or not unchanged:
            return
        session.execute(delete(StoredRecording).where(StoredRecording.id.in_(oldest)))
        session.add(sealed_recording(cipher, person, new, source))
        templates.renew(ctx, session, gallery, person, drafted)
        audit.record(
            session,
            caller,
            "adapt",
            gallery=gallery.name,
            person=person.name,
            model=model_id,
            target=new.id,
        )
