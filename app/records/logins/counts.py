"""Counts of verifications, from as much of the audit trail as is kept."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select, and_, case, func, select
from sqlalchemy.orm import Session

from app.records.audit.tables import AuditEntry
from app.records.galleries.tables import Gallery
from app.records.people.tables import Person

DAY_SECONDS = 86_400


@dataclass(frozen=True)
class Counts:
    """A replay, a refusal and an abandoned capture say nothing of the match, and do not count."""

    attempts: int
    rejected: int
    confirmed: int
    confirmed_rejected: int


def by_day(session: Session, gallery: Gallery) -> dict[int, Counts]:
    """By days since 1970 in UTC, oldest first."""
    day = func.floor(AuditEntry.time / DAY_SECONDS).label("day")
    query = _counts(gallery, gallery.created_at).add_columns(day).group_by("day").order_by("day")
    return {int(day): Counts(*counts) for *counts, day in session.execute(query)}


def often_rejected(
    session: Session, gallery: Gallery, since: float, at_least: int, share: float, limit: int
) -> dict[tuple[str, str], Counts]:
    """Those rejected `at_least` so often, and in this `share` of attempts, by id and name."""
    # Entries from before a person's time are of an erased namesake.
    theirs = and_(
        Person.gallery == gallery.name,
        Person.name == AuditEntry.person,
        Person.created_at <= AuditEntry.time,
    )
    query = _counts(gallery, since).add_columns(Person.id, Person.name).join(Person, theirs)
    attempts, rejected = query.selected_columns[:2]
    query = query.group_by(Person.id).having(rejected >= at_least, rejected >= share * attempts)
    rows = session.execute(query.order_by(rejected.desc(), Person.name).limit(limit))
    return {(person_id, name): Counts(*counts) for *counts, person_id, name in rows}


def _counts(gallery: Gallery, since: float) -> Select[Any, Any, Any, Any]:
    recent = (AuditEntry.gallery == gallery.name, AuditEntry.time >= since)
    confirmations = (AuditEntry.action == "confirm_capture", AuditEntry.outcome == "ok")
    confirmed = select(AuditEntry.target).where(*recent, *confirmations).distinct().subquery()
    rejected = AuditEntry.outcome == "no_match"
    return (
        select(
            func.count(),
            func.count(case((rejected, 1))).label("rejected"),
            func.count(confirmed.c.target),
            func.count(case((rejected, confirmed.c.target))),
        )
        .select_from(AuditEntry)
        .outerjoin(confirmed, confirmed.c.target == AuditEntry.target)
        .where(*recent, AuditEntry.action == "verify")
        .where(AuditEntry.outcome.in_(("match", "no_match")))
    )
