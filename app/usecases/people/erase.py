"""Removing a person, one recording, or what adaptation added."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.records.audit import trail as audit
from app.records.captures import store as captures
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.models import impostors
from app.records.models.queue import queue_if_needed
from app.records.models.tables import CohortEntry, StoredModel
from app.records.people.queries import find_person, get_person, unknown_person
from app.records.people.signals import recordings_of, recount
from app.records.people.tables import Person, Role, StoredRecording
from app.records.retries.idempotency import forget_mentions
from app.records.sign_in import store as sign_ins
from app.records.templates import store as templates
from app.usecases import lookalikes
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.people.lookup import get_recording


def erase_person(ctx: Context, caller: Caller, gallery_name: str, name: str) -> None:
    """Their key, signal, templates, sketches, spheres and captures go with their row."""
    with _erasing(ctx, gallery_name) as (session, _):
        if person := find_person(session, gallery_name, name):
            forget_mentions(session, person)
            session.delete(person)
            session.flush()
        # Someone in the middle of their first capture has no row of their own yet.
        under_way = sign_ins.forget(session, gallery_name, name)
        under_way += captures.forget(session, gallery_name, name)
        if not under_way and person is None:
            raise unknown_person(gallery_name, name)
        audit.record(session, caller, "erase", gallery=gallery_name, person=name)


@repair_and_retry
def delete_recording(ctx: Context, caller: Caller, recording_id: str) -> None:
    with ctx.db.read() as session:
        gallery_name = get_recording(session, caller, recording_id)[1].gallery
    with _erasing(ctx, gallery_name) as (session, gallery):
        recording, person = get_recording(session, caller, recording_id)
        forget_mentions(session, person)
        session.delete(recording)
        if recording.role != Role.ADAPTATION:
            _delete_derived_data(session, person, recording)
            impostors.forget(session, ctx.vault, gallery.active_model or "", person.id)
        recount(session, person)
        if recordings_of(session, person):
            templates.renew(ctx.models, session, gallery, person)
        else:
            session.delete(person)
        audit.record(
            session,
            caller,
            "delete_recording",
            gallery=gallery_name,
            person=person.name,
            target=recording_id,
        )
    lookalikes.after_joining(ctx, gallery_name, person.name)


@repair_and_retry
def revert_adaptation(ctx: Context, caller: Caller, gallery_name: str, name: str) -> None:
    with _erasing(ctx, gallery_name) as (session, gallery):
        person = get_person(session, gallery_name, name)
        _drop_adaptation(session, person)
        templates.renew(ctx.models, session, gallery, person)
        audit.record(session, caller, "revert_adaptation", gallery=gallery_name, person=name)


@contextmanager
def _erasing(ctx: Context, gallery_name: str) -> Iterator[tuple[Session, Gallery]]:
    with ctx.db.write() as session:
        gallery = get_gallery(session, gallery_name, lock=True)
        gallery.erasure_stamp = new_id()
        yield session, gallery
        queued = queue_if_needed(session, ctx.vault, gallery)
    if queued:
        ctx.run_queued.set()
    lookalikes.after_leaving(ctx, gallery_name)
    ctx.db.scrub()


def _delete_derived_data(session: Session, person: Person, recording: StoredRecording) -> None:
    """Spheres are made of the signal's own frames, and adapted probes were admitted by it."""
    since = select(StoredModel.id).where(
        StoredModel.finished_at.is_(None) | (StoredModel.finished_at >= recording.created_at)
    )
    session.execute(
        delete(CohortEntry).where(
            CohortEntry.person_id == person.id, CohortEntry.model_id.in_(since)
        )
    )
    if recording.role == Role.ENROLLMENT:
        _drop_adaptation(session, person)


def _drop_adaptation(session: Session, person: Person) -> None:
    session.execute(delete(StoredRecording).filter_by(person_id=person.id, role=Role.ADAPTATION))
