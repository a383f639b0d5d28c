"""Adds a verified probe to its person's template, where the gallery asks for that."""

from contextlib import suppress

from sqlalchemy import delete

from app.platform.db.base import new_id
from app.platform.db.engine import UNREACHABLE
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.keys.caller import Caller
from app.records.people.signals import (
    TEMPLATE_ROLES,
    KeptSignal,
    Source,
    load_signals,
    sealed_recording,
)
from app.records.people.tables import Role, StoredRecording
from app.records.templates import store as templates
from app.usecases.context import Context
from app.usecases.matching.claim import Claim
from core.common.arrays import FloatArray
from core.common.errors import EegAuthError
from core.recognition.adaptation import MAX_PROBES, excerpt, should_adapt
from core.signal.clean_signal import CleanSignal


def adapt_template_if_confident(
    ctx: Context,
    caller: Caller,
    claim: Claim,
    probe: CleanSignal,
    source: Source,
    frames: FloatArray | None = None,
) -> None:
    """`frames` are the probe's, if the caller has them."""
    if not claim.gallery.adapt_templates:
        return
    # The probe is spent by now, so a failure here must not cost the person their login.
    with suppress(EegAuthError, *UNREACHABLE):
        frames = claim.model.frames(probe) if frames is None else frames
        scores = claim.score(frames, adapted=False), claim.score(frames)
        if should_adapt(claim.model, *scores, own_threshold=claim.threshold):
            _adapt_template(ctx, caller, claim, probe, source)


def _adapt_template(
    ctx: Context, caller: Caller, claim: Claim, probe: CleanSignal, source: Source
) -> None:
    """Gives up if the person or the model changes meanwhile: the next login brings a new probe."""
    person, cipher, model_id = claim.person, claim.cipher, claim.stored.model_id
    with ctx.db.read() as session:
        kept = load_signals(session, cipher, person, TEMPLATE_ROLES)
    if not any(each.role == Role.ENROLLMENT for each in kept):
        return
    new = KeptSignal(new_id(), Role.ADAPTATION, None, excerpt(probe))
    probes = [each.id for each in [*kept, new] if each.role == Role.ADAPTATION]
    oldest = probes[:-MAX_PROBES]
    staying = [each for each in [*kept, new] if each.id not in oldest]
    with ctx.db.read() as session:
        drafted = templates.draft(session, model_id, claim.model, person.name, staying)

    with ctx.db.write() as session:
        gallery = get_gallery(session, person.gallery, lock=True)
        unchanged = templates.made_of(session, person) == {each.id for each in kept}
        if gallery.active_model != model_id or not unchanged:
            return
        session.execute(delete(StoredRecording).where(StoredRecording.id.in_(oldest)))
        session.add(sealed_recording(cipher, person, new, source))
        templates.renew(ctx.models, session, gallery, person, drafted)
        audit.record(
            session,
            caller,
            "adapt",
            gallery=gallery.name,
            person=person.name,
            model=model_id,
            target=new.id,
        )
