"""Everything stored about one person, decrypted, as a zip of JSON and NumPy files."""

import io
import json
import zipfile
from collections.abc import Iterator

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.vault.vault import Vault
from app.records.audit import trail as audit
from app.records.audit.schemas import AuditView
from app.records.audit.tables import AuditEntry
from app.records.captures import store as captures
from app.records.captures.watches import load_reference
from app.records.galleries.queries import get_gallery
from app.records.keys.caller import Caller
from app.records.models.store import open_cohort_entry
from app.records.models.tables import CohortEntry
from app.records.people.queries import get_person
from app.records.people.signals import load_signals
from app.records.people.tables import Person, Role
from app.records.replays import history
from app.records.sign_in import store as sign_ins
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from app.usecases.people.lookup import detail
from core.common.arrays import Arrays
from core.signal.clean_signal import SFREQ, CleanSignal


@repair_and_retry
def export_person(ctx: Context, caller: Caller, gallery_name: str, name: str) -> bytes:
    file = io.BytesIO()
    with ctx.db.read() as session, zipfile.ZipFile(file, "w") as archive:
        gallery = get_gallery(session, gallery_name)
        person = get_person(session, gallery_name, name)
        archive.writestr("person.json", detail(session, gallery, person).model_dump_json(indent=2))
        archive.writestr("audit.json", json.dumps(_trail(session, person), indent=2))
        archive.writestr("captures.json", json.dumps(_captures(session, person), indent=2))
        signing_in = sign_ins.exported(session, ctx.vault, person)
        archive.writestr("sign-in.json", json.dumps(signing_in, indent=2))
        for path, arrays in _bundles(session, ctx.vault, person):
            with archive.open(f"{path}.npz", "w") as member:
                np.savez(member, allow_pickle=False, **arrays)
    with ctx.db.write() as session:
        audit.record(session, caller, "export", gallery=gallery_name, person=name)
    return file.getvalue()


def _trail(session: Session, person: Person) -> list[dict[str, object]]:
    query = select(AuditEntry).filter_by(gallery=person.gallery, person=person.name)
    # Earlier entries are of an erased namesake.
    query = query.where(AuditEntry.time >= person.created_at)
    entries = session.scalars(query.order_by(AuditEntry.id))
    return [AuditView.model_validate(entry).model_dump(mode="json") for entry in entries]


def _captures(session: Session, person: Person) -> list[dict[str, object]]:
    fields = (
        "id",
        "purpose",
        "status",
        "reason",
        "seconds",
        "keep",
        "created_at",
        "decided_at",
        "presence",
        "watching",
    )
    theirs = captures.of_person(session, person.gallery, person.name)
    return [{field: getattr(capture, field) for field in fields} for capture in theirs]


def _bundles(session: Session, vault: Vault, person: Person) -> Iterator[tuple[str, Arrays]]:
    for capture in captures.of_person(session, person.gallery, person.name):
        if capture.watching:
            for at, block in enumerate(load_reference(session, vault.cipher(capture), capture)):
                yield f"watches/{capture.id}-{at}", _signal_arrays(block)
    cipher = vault.cipher(person)
    for kept in load_signals(session, cipher, person, tuple(Role)):
        yield f"recordings/{kept.id}", _signal_arrays(kept.signal)
    for stored in session.scalars(select(StoredTemplate).filter_by(person_id=person.id)):
        yield f"templates/{stored.model_id}", templates.opened(cipher, stored, adapted=False)
        if stored.adapted:
            adapted = templates.opened(cipher, stored, adapted=True)
            yield f"templates/{stored.model_id}-adapted", adapted
    for entry in session.scalars(select(CohortEntry).filter_by(person_id=person.id)):
        yield f"spheres/{entry.model_id}", open_cohort_entry(cipher, entry)
    sketches = history.load(session, cipher, person).sketches
    yield "sketches", {str(n): np.frombuffer(each, np.uint8) for n, each in enumerate(sketches)}


def _signal_arrays(signal: CleanSignal) -> Arrays:
    """In the form that the service reads, with a column of NaN wherever signal was cut out."""
    gap = np.full((len(signal.channels), 1), np.nan, np.float32)
    pieces = [piece for segment in signal.segments for piece in (gap, segment)]
    return {
        "samples": np.hstack(pieces[1:]),
        "sfreq": np.array(SFREQ),
        "channel_names": np.array(signal.channels),
        "unit": np.array("uV"),
    }
