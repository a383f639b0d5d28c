"""Whether a trial is ready to be required, from what the audit trail says of its sign-ins."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from scipy.special import betaincinv
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.audit.tables import AuditEntry
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.models.figures import judgement, validation_of
from app.records.models.tables import StoredModel
from app.records.people.tables import Person
from app.records.sign_in.tables import OidcClient, RecoveryCodes
from app.usecases.context import Context
from app.usecases.sign_in.clients import NO_LOCKOUT, get_client
from app.usecases.sign_in.schemas import Readiness

DAYS = 30
MIN_PEOPLE = 5
MIN_ATTEMPTS = 30
MAX_FRR = 0.2
MAX_SKIPPED = 0.2
TRIES = 3
# Not calendar days: one sitting may span midnight in UTC.
_DAY_SECONDS = 12 * 3600

_Event = tuple[float, str, str]
"""The time, action and outcome of an audit entry."""


def assess(ctx: Context, caller: Caller, client_id: str) -> Readiness:
    with ctx.db.read() as session:
        client = get_client(session, caller, client_id)
        gallery = get_gallery(session, client.gallery)
        model = session.get(StoredModel, gallery.active_model or "")
        tallies = [Counter(map(_result, _new_days(each))) for each in _histories(session, client)]
        without_codes = _count_without_codes(session, gallery)
    total = sum(tallies, Counter())
    attempts, rejected = total["accepted"] + total["rejected"], total["rejected"]
    grade, about_model = judgement(gallery, model)
    figures = validation_of(gallery, model) if model else None
    found = Readiness(
        ready=False,
        verdict="",
        reasons=[],
        grade=grade,
        far=figures["far"] if figures else None,
        days=DAYS,
        people=sum(1 for tally in tallies if tally["accepted"] or tally["rejected"]),
        attempts=attempts,
        rejected=rejected,
        frr=rejected / attempts if attempts else None,
        frr_upper=_upper_bound(rejected, attempts) if attempts else None,
        skipped=total["skipped"],
        people_without_codes=without_codes,
    )
    found.reasons = list(_reasons(found, gallery, about_model))
    found.ready = not found.reasons
    found.verdict = _verdict(found)
    return found


def _histories(session: Session, client: OidcClient) -> Iterator[list[_Event]]:
    """Each person's enrollments, and their tries and sign-ins through this client."""
    is_ours = AuditEntry.action.in_(("verify", "sign_in")) & (AuditEntry.key_id == client.key_id)
    query = (
        select(Person.id, AuditEntry.time, AuditEntry.action, AuditEntry.outcome)
        .join(AuditEntry, AuditEntry.person == Person.name)
        .where(
            Person.gallery == client.gallery,
            Person.enrollment_seconds > 0,
            AuditEntry.gallery == client.gallery,
            AuditEntry.time >= Person.created_at,
            AuditEntry.time >= time.time() - DAYS * 86400,
            is_ours | (AuditEntry.action == "enroll"),
        )
        .order_by(Person.id, AuditEntry.time)
    )
    for _, rows in groupby(session.execute(query), key=lambda row: row[0]):
        yield [(when, action, outcome) for _, when, action, outcome in rows]


def _new_days(events: Iterable[_Event]) -> Iterator[list[str]]:
    """The outcomes of each day's tries, up to the moment that the gallery learned of that day."""
    days: list[list[_Event]] = []
    for event in events:
        if not days or event[0] - days[-1][0][0] >= _DAY_SECONDS:
            days.append([])
        days[-1].append(event)
    for day in days:
        actions = [action for _, action, _ in day]
        if unseen := day[: actions.index("enroll")] if "enroll" in actions else day:
            yield [outcome for _, _, outcome in unseen if outcome in ("match", "no_match")]


def _result(tries: list[str]) -> str:
    return "skipped" if not tries else "accepted" if "match" in tries[:TRIES] else "rejected"


def _count_without_codes(session: Session, gallery: Gallery) -> int:
    query = select(RecoveryCodes.digests).select_from(Person).outerjoin(RecoveryCodes)
    enrolled = query.where(Person.gallery == gallery.name, Person.enrollment_seconds > 0)
    return sum(not digests for digests in session.scalars(enrolled))


def _upper_bound(errors: int, trials: int) -> float:
    """Clopper and Pearson's. It takes the days as independent, though one person's are alike."""
    return 1.0 if errors == trials else float(betaincinv(errors + 1, trials - errors, 0.975))


def _reasons(found: Readiness, gallery: Gallery, about_model: str | None) -> Iterator[str]:
    if found.grade in (None, "unfit"):
        yield about_model or "The gallery has no model yet."
    if found.attempts < MIN_ATTEMPTS or found.people < MIN_PEOPLE:
        yield (
            f"It takes {MIN_ATTEMPTS} attempts on new days, by {MIN_PEOPLE} people or more. "
            f"So far: {found.attempts}, by {found.people}."
        )
    elif (found.frr_upper or 0) > MAX_FRR:
        yield (
            f"People may need a recovery code on up to {found.frr_upper:.0%} of their days; "
            f"the limit is {MAX_FRR:.0%}. Let the trial go on: each confirmed day helps."
        )
    if found.skipped > MAX_SKIPPED * (found.attempts + found.skipped):
        yield (
            f"On {found.skipped} of {found.attempts + found.skipped} days, enrolled people signed "
            "in with no EEG. Each of those would cost a recovery code."
        )
    if found.people_without_codes:
        yield f"Enrolled people with no recovery code: {found.people_without_codes}. Issue some."
    if not gallery.lockout:
        yield NO_LOCKOUT


def _verdict(found: Readiness) -> str:
    if not found.ready:
        return f"This trial is not ready to be required. {found.reasons[0]}"
    return (
        f"This trial is ready to be required: {found.people} people were turned away on "
        f"{found.rejected} of {found.attempts} new days. The model, which is {found.grade}, "
        f"states that it accepts {found.far:.1%} of impostors' tries."
    )
