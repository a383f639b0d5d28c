"""What verification and identification share."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.platform import metrics
from app.platform.db.prepared import Prepared
from app.platform.logs import log
from app.records.audit import trail as audit
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller, Scope
from app.records.people.tables import Person
from app.records.replays.check import ReplayCheck
from app.usecases.matching.schemas import Decision, Reason
from app.usecases.submission import Form, Submission
from core.recognition.model import Model

_LOCK = Prepared(
    select(Person).where(Person.id == bindparam("person_id")).with_for_update(key_share=True)
)


def lock_person(session: Session, person: Person) -> Person | None:
    """Their row as it is now, held until the commit; None if they were erased meanwhile."""
    found = _LOCK.first(session, person_id=person.id)
    return found[0] if found else None


def decide(session: Session, locked: Person, replay_check: ReplayCheck, matches: bool) -> Reason:
    if replay_check.is_replay(session, locked):
        return Reason.REPLAY
    if not matches:
        return Reason.NO_MATCH
    replay_check.record(session, locked)
    return Reason.MATCH


def why_unfit(model: Model) -> str | None:
    return model.calibration.verdict if model.calibration.grade == "unfit" else None


def shows_scores(gallery: Gallery, caller: Caller) -> bool:
    return not gallery.hide_scores or caller.may(Scope.ADMIN)


def audit_decision(
    session: Session,
    caller: Caller,
    action: str,
    *,
    gallery: str,
    person: str | None,
    outcome: str,
    model: str | None,
    grade: str | None,
    target: str | None = None,
) -> None:
    """Of an upload or of a capture."""
    audit.record(
        session,
        caller,
        action,
        gallery=gallery,
        person=person,
        outcome=outcome,
        model=model,
        target=target,
    )
    metrics.DECISIONS.labels(action, outcome).inc()
    if outcome == Reason.MATCH and grade == "unfit":
        fields = {"gallery": gallery, "model": model, "grade": grade}
        log.warning("An unfit model accepted a probe", extra={"fields": fields})


def audit_answer(
    session: Session, submission: Submission[Form], person: Person | None, answer: Decision
) -> None:
    audit_decision(
        session,
        submission.caller,
        submission.action,
        gallery=submission.gallery,
        person=person.name if person else None,
        outcome=answer.reason,
        model=answer.model,
        grade=answer.grade,
    )
