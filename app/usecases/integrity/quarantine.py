"""What becomes of damaged rows. Recordings and keys are kept; what derives from them is not."""

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.logs import log
from app.platform.vault.vault import Vault
from app.records.audit import trail as audit
from app.records.galleries.tables import Gallery
from app.records.models.queue import queue_own_run, standing_target_far
from app.records.models.tables import CohortEntry, ImpostorRow, Status, StoredModel
from app.records.people.signals import open_signal, recordings_of, recount
from app.records.people.tables import Person, StoredRecording
from app.records.replays import history
from app.records.replays.tables import Sketch
from app.records.retries.idempotency import KeptAnswer
from app.records.templates.tables import StoredTemplate
from app.usecases.integrity.findings import Finding
from core.signal.replay import sketch

_KEY_LOST = (
    "Their key is damaged, so nothing of theirs opens. Restore a backup, or erase them and "
    "enroll them again."
)


def of_person(
    session: Session, vault: Vault, gallery: Gallery, person: Person, found: list[Finding]
) -> None:
    """With the gallery locked. A row that opens again, because someone restored it, returns."""
    key = Finding("people", person.id)
    if key in found and not person.key_lost:
        for table in (StoredTemplate, CohortEntry, ImpostorRow, KeptAnswer):
            session.execute(delete(table).filter_by(person_id=person.id))
        gallery.erasure_stamp = new_id()
        person.key_lost, person.damaged = True, _KEY_LOST
        report_damage(session, gallery, person, key, "set_aside")
    if key not in found:
        _mark_recordings(session, gallery, person, found)
        _clear_derived(session, vault, gallery, person, found)


def of_model(
    session: Session, vault: Vault, gallery: Gallery, model: StoredModel, finding: Finding
) -> None:
    """With the gallery locked. If it was the active one, its successor is queued."""
    target_far = standing_target_far(session, gallery)
    model.status, model.error = Status.FAILED, "The stored model is damaged, and was set aside."
    session.execute(delete(StoredTemplate).filter_by(model_id=model.id))
    report_damage(session, gallery, None, finding, "set_aside")
    if gallery.active_model == model.id:
        gallery.active_model = None
        queue_own_run(session, vault, gallery, target_far)


def report_damage(
    session: Session, gallery: Gallery | None, person: Person | None, finding: Finding, outcome: str
) -> None:
    gallery_name = gallery.name if gallery else None
    audit.record(
        session,
        None,
        "damage",
        gallery=gallery_name,
        person=person.name if person else None,
        outcome=outcome,
        target=str(finding),
    )
    fields = {"gallery": gallery_name, "row": str(finding), "outcome": outcome}
    log.error("A stored row is damaged", extra={"fields": fields})


def _mark_recordings(
    session: Session, gallery: Gallery, person: Person, found: list[Finding]
) -> None:
    for recording in recordings_of(session, person):
        finding = Finding("recordings", recording.id)
        if finding in found and not recording.damaged:
            report_damage(session, gallery, person, finding, "set_aside")
        recording.damaged = finding in found
    person.key_lost = False
    recount(session, person)


def _clear_derived(
    session: Session, vault: Vault, gallery: Gallery, person: Person, found: list[Finding]
) -> None:
    for finding in found:
        if finding.table == "cohort_entries":
            session.delete(session.get_one(CohortEntry, (finding.id, person.id)))
            gallery.erasure_stamp = new_id()
            report_damage(session, gallery, person, finding, "dropped")
        elif finding.table == "impostor_scores":
            session.delete(session.get_one(ImpostorRow, (finding.id, person.id)))
            report_damage(session, gallery, person, finding, "dropped")
        elif finding.table == "kept_answers":
            session.execute(delete(KeptAnswer).filter_by(person_id=person.id, key_id=finding.id))
            report_damage(session, gallery, person, finding, "dropped")
        elif finding.table == "sketches":
            rebuilt = _replace_sketch(session, vault, person, session.get_one(Sketch, finding.id))
            report_damage(session, gallery, person, finding, "rebuilt" if rebuilt else "dropped")


def _replace_sketch(session: Session, vault: Vault, person: Person, damaged: Sketch) -> bool:
    """That of a probe cannot be made again, since probes are not kept."""
    recording = session.get(StoredRecording, damaged.recording_id or "")
    session.delete(damaged)
    if recording is None or recording.damaged:
        return False
    cipher = vault.cipher(person)
    fresh = sketch(open_signal(cipher, recording))
    history.add(session, cipher, person, fresh, recording.usable_seconds, recording_id=recording.id)
    return True
