"""How many sittings a person has enrolled in. Nothing lowers their errors as much as another."""

from collections import Counter
from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.people.tables import Role, StoredRecording

ENOUGH_SESSIONS = 3


def count_sessions(session: Session, person_ids: Collection[str]) -> Counter[str]:
    """Recordings without a label count as one session together."""
    labels = select(StoredRecording.person_id, StoredRecording.session).where(
        StoredRecording.person_id.in_(person_ids),
        StoredRecording.role == Role.ENROLLMENT,
        ~StoredRecording.damaged,
    )
    return Counter(person_id for person_id, _ in session.execute(labels.distinct()))


def advice_for(sessions: int) -> str | None:
    if not 0 < sessions < ENOUGH_SESSIONS:
        return None
    so_far = "one session" if sessions == 1 else f"{sessions} sessions"
    return (
        f"Enrolled in {so_far}. A recording from another day, with a session label of its own, "
        "would make logins more reliable."
    )
