"""What verification and identification share."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app import metrics
from app.audit import service as audit
from app.galleries.tables import Gallery
from app.keys.caller import Caller, Scope
from app.matching.freshness import Freshness
from app.matching.schemas import Decision, Reason
from app.people.tables import Person
from app.submission import Form, Submission

_LOCKED = select(Person).where(Person.id == bindparam("id")).with_for_update(key_share=True)


def lock_person(session: Session, person: Person) -> Person | None:
    """Their row as it is now, held until the commit; None if they were erased meanwhile."""
    return session.scalar(_LOCKED, {"id": person.id})


def decide(session: Session, locked: Person, freshness: Freshness, matches: bool) -> Reason:
    if freshness.is_replay(session, locked):
        return Reason.REPLAY
    if not matches:
        return Reason.NO_MATCH
    freshness.spend(session, locked)
    return Reason.MATCH


def shows_scores(gallery: Gallery, caller: Caller) -> bool:
    return not gallery.hide_scores or caller.may(Scope.ADMIN)


def put_on_record(
    session: Session, submission: Submission[Form], person: Person | None, decision: Decision
) -> None:
    audit.record(
        session,
        submission.caller,
        submission.action,
        gallery=submission.gallery,
        person=person.name if person else None,
        outcome=decision.reason,
        model=decision.model,
    )
    metrics.DECISIONS.labels(submission.action, decision.reason).inc()
