import time
from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.logins import counts, history
from app.records.logins.counts import DAY_SECONDS, Counts
from app.records.models import left_out
from app.records.models.tables import EasilyMatched
from app.records.people.sessions import ENOUGH_SESSIONS, count_sessions
from app.records.people.tables import Person
from app.usecases.logins.schemas import (
    LoginDay,
    LoginReport,
    OftenRejected,
    OwnThreshold,
    PastThreshold,
)

_RECENT_DAYS = 30
_MIN_REJECTED = 3
_MIN_SHARE = 1 / 3
_LISTED = 100


def report(db: Database, gallery_name: str) -> LoginReport:
    with db.read() as session:
        gallery = get_gallery(session, gallery_name)
        return LoginReport(
            gallery=gallery.name,
            days=[
                LoginDay(day=datetime.fromtimestamp(day * DAY_SECONDS, UTC).date(), **asdict(its))
                for day, its in counts.by_day(session, gallery).items()
            ],
            thresholds=[
                PastThreshold.model_validate(each)
                for each in history.of_gallery(session, gallery.name)
            ],
            recent_days=_RECENT_DAYS,
            often_rejected=_often_rejected(session, gallery),
            own_thresholds=_own_thresholds(session, gallery),
        )


def _often_rejected(session: Session, gallery: Gallery) -> list[OftenRejected]:
    since = time.time() - _RECENT_DAYS * DAY_SECONDS
    often = counts.often_rejected(session, gallery, since, _MIN_REJECTED, _MIN_SHARE, _LISTED)
    ids = [person_id for person_id, _ in often]
    sessions = count_sessions(session, ids)
    misfiled = Counter(
        each["person"] for each in left_out.listing(session, gallery.active_model or "")
    )
    return [
        OftenRejected(
            person=name,
            sessions=sessions[person_id],
            advice=_help_with_rejections(theirs, sessions[person_id], misfiled[name]),
            **asdict(theirs),
        )
        for (person_id, name), theirs in often.items()
    ]


def _help_with_rejections(theirs: Counts, sessions: int, n_left_out: int) -> str:
    if n_left_out:
        return (
            f"Training left out {n_left_out} of their recordings. If one is really theirs, "
            "overrule that, and it joins their template."
        )
    if not theirs.confirmed_rejected:
        return (
            "No rejection was confirmed as theirs, so ask whether they made these attempts. If so, "
            "enroll them on another day. If not, someone else is trying their account."
        )
    if sessions < ENOUGH_SESSIONS:
        return "Enroll them on another day. Each confirmed login adds one too."
    return (
        "They have several days already. Check that the headset sits as it did then, with good "
        "contact, and retrain so that the model learns from those days."
    )


def _own_thresholds(session: Session, gallery: Gallery) -> list[OwnThreshold]:
    own = EasilyMatched.threshold
    query = select(Person.id, Person.name, own).join(EasilyMatched)
    query = query.where(EasilyMatched.model_id == gallery.active_model, own.is_not(None))
    rows = session.execute(query.order_by(own.desc(), Person.name).limit(_LISTED)).all()
    sessions = count_sessions(session, [row.id for row in rows])
    return [
        OwnThreshold(
            person=name,
            threshold=threshold,
            sessions=sessions[person_id],
            advice=_help_with_own_threshold(sessions[person_id]),
        )
        for person_id, name, threshold in rows
    ]


def _help_with_own_threshold(sessions: int) -> str:
    more_days = "Enroll them on another day, then retrain"
    step = more_days if sessions < ENOUGH_SESSIONS else "Retrain, so that the model knows them"
    return f"{step}. If they are also enrolled under another name, erase one of the two."
