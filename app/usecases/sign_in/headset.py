"""The captures of a sign-in: which one a person may have, and what the gallery learns from them."""

import time
from contextlib import suppress
from enum import StrEnum

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Locked, Unauthenticated
from app.platform.logs import log
from app.records.audit import trail as audit
from app.records.audit.tables import AuditEntry
from app.records.captures.tables import OPEN, Capture, Purpose, Status
from app.records.galleries.queries import get_gallery
from app.records.models.figures import active_judgement
from app.records.people import lockout
from app.records.people.queries import find_person, remaining_seconds
from app.records.people.tables import Person
from app.records.sign_in.tables import Mode, OidcClient, RecoveryCodes
from app.usecases.captures import confirming, ending, expiry, opening
from app.usecases.captures.outcome import is_confirmable
from app.usecases.captures.schemas import CaptureRequest
from app.usecases.context import Context
from app.usecases.sign_in.clients import caller_of, may_capture
from app.usecases.sign_in.visit import Visit
from core.common.errors import EegAuthError

MAX_CAPTURES = 10
"""Of one sign-in."""
MAX_OPEN = 4
"""Of one person, so that a stolen first factor cannot use up the client's share of captures."""
MAX_LEARNED_A_DAY = 4
"""Accepted captures that may join one person's enrollment in 24 hours, and as many rejected."""


class Standing(StrEnum):
    """What the headset can do for this person now."""

    NEW = "new"
    ENROLLED = "enrolled"
    INCOMPLETE = "incomplete"
    LOCKED = "locked"
    UNAVAILABLE = "unavailable"
    OUT_OF_TRIES = "out_of_tries"
    BUSY = "busy"
    """A capture was refused for a reason that may pass."""


def standing_of(session: Session, visit: Visit) -> Standing:
    gallery = get_gallery(session, visit.client.gallery)
    person = find_person(session, gallery.name, visit.person)
    if not may_capture(session, visit.client) or (person and person.key_lost):
        return Standing.UNAVAILABLE
    if len(visit.sign_in.captures) >= MAX_CAPTURES:
        return Standing.OUT_OF_TRIES
    if person is None or not _has_ever_enrolled(session, person):
        return Standing.NEW
    if remaining_seconds(gallery, person.enrollment_seconds):
        return Standing.INCOMPLETE
    if lockout.is_locked(gallery, person):
        return Standing.LOCKED
    grade, _ = active_judgement(session, gallery)
    if grade is None or (grade == "unfit" and visit.client.mode == Mode.REQUIRED):
        return Standing.UNAVAILABLE
    return Standing.ENROLLED


def open_capture(visit: Visit, purpose: Purpose, *, vouched: bool = False) -> str | None:
    """The address of its page, or None if there can be no capture now."""
    ctx, client = visit.ctx, visit.client
    _end(ctx, [*visit.sign_in.captures[-1:], *_surplus(visit)])
    request = CaptureRequest(
        person=visit.person,
        purpose=purpose,
        return_url=visit.url,
        keep=True,
        allow_unfit=client.mode == Mode.TRIAL,
    )
    # Checked again when the signal is stored, so that of two first sign-ins only one enrolls.
    caller = caller_of(client, new_people_only=not vouched)
    try:
        capture = opening.open_capture(ctx, caller, request, visit.details.issuer, own_page=True)
    except EegAuthError as error:
        if not isinstance(error, Locked):
            _warn("A sign-in could not open a capture", visit, error)
        return None
    with visit.changing() as (_, sign_in, _):
        sign_in.captures = [*sign_in.captures, capture.id]
    return capture.url


def captures_of(visit: Visit) -> list[Capture]:
    """Oldest first. Those of a person who was erased are gone."""
    found = (expiry.current(visit.ctx, capture_id) for capture_id in visit.sign_in.captures)
    return [capture for capture in found if capture is not None]


def choose_to_learn(
    session: Session, visit: Visit, locked: Person, captures: list[Capture], *, vouched: bool
) -> list[str]:
    """The captures that will join the enrollment. The audit trail keeps count of them."""
    outcome = "recovery" if vouched else "eeg"
    lately = select(func.count()).where(
        AuditEntry.person == locked.name,
        AuditEntry.gallery == locked.gallery,
        AuditEntry.action == "learn",
        AuditEntry.outcome == outcome,
        AuditEntry.time > max(time.time() - 86400, locked.created_at),
    )
    room = max(0, MAX_LEARNED_A_DAY - (session.scalar(lately) or 0))
    chosen = [
        capture
        for capture in reversed(captures)
        if is_confirmable(capture) and (vouched or capture.status == Status.ACCEPTED)
    ][:room]
    for capture in chosen:
        audit.record(
            session,
            caller_of(visit.client),
            "learn",
            gallery=locked.gallery,
            person=locked.name,
            outcome=outcome,
            target=capture.id,
        )
    return [capture.id for capture in chosen]


def confirm(visit: Visit, captures: list[Capture], to_learn: list[str]) -> None:
    """The others only count towards the gallery's error rate. No failure here keeps anyone out."""
    caller = caller_of(visit.client)
    for capture in filter(is_confirmable, captures):
        try:
            confirming.confirm(visit.ctx, caller, capture.id, teach=capture.id in to_learn)
        except (EegAuthError, *UNREACHABLE) as error:
            _warn("A sign-in could not confirm a capture", visit, error)


def missed_codes(visit: Visit) -> bool:
    """They enrolled in a sign-in, and left before its last page."""
    with visit.ctx.db.read() as session:
        person = find_person(session, visit.client.gallery, visit.person)
        if person is None or session.get(RecoveryCodes, person.id) is not None:
            return False
        keys = select(AuditEntry.key_id).where(
            AuditEntry.person == person.name,
            AuditEntry.gallery == person.gallery,
            AuditEntry.action == "enroll",
            AuditEntry.time >= person.created_at,
        )
        first = keys.order_by(AuditEntry.id).limit(1).scalar_subquery()
        return session.scalar(select(OidcClient.id).where(OidcClient.key_id == first)) is not None


def end_open(visit: Visit) -> None:
    _end(visit.ctx, visit.sign_in.captures[-1:])


def _has_ever_enrolled(session: Session, person: Person) -> bool:
    """Also if their signal is since damaged or partly deleted."""
    has_had_codes = session.get(RecoveryCodes, person.id) is not None
    return bool(person.enrollment_seconds or person.damaged or has_had_codes)


def _surplus(visit: Visit) -> list[str]:
    query = select(Capture.id).where(
        Capture.gallery == visit.client.gallery,
        Capture.person == visit.person,
        Capture.key_id == visit.client.key_id,
        Capture.status.in_(OPEN),
    )
    with visit.ctx.db.read() as session:
        return list(session.scalars(query.order_by(Capture.created_at.desc()).offset(MAX_OPEN - 1)))


def _end(ctx: Context, capture_ids: list[str]) -> None:
    for capture_id in capture_ids:
        with suppress(Unauthenticated):  # it has expired, or was erased
            ending.stop(ctx, capture_id)


def _warn(message: str, visit: Visit, error: Exception) -> None:
    # Not its text, which may name the person.
    fields = {"client": visit.client.id, "cause": getattr(error, "code", "busy")}
    log.warning(message, extra={"fields": fields})
