"""A sign-in between its first factor and its authorization code.

Each step gives the browser a page or a redirect. Only `_finish` issues a code.
"""

import time
from dataclasses import dataclass, field

from app.platform.errors import Forbidden
from app.records.audit import trail as audit
from app.records.captures.tables import Capture, Purpose, Status
from app.records.people.queries import find_person
from app.records.sign_in.tables import Mode, OidcClient, Proof, RecoveryCodes, Stage
from app.usecases.sign_in import headset, recovery
from app.usecases.sign_in.clients import caller_of
from app.usecases.sign_in.headset import Standing
from app.usecases.sign_in.protocol import (
    Answer,
    back_to_application,
    derived,
    new_secret,
    same,
    sha256,
)
from app.usecases.sign_in.visit import Redirect, Superseded, Visit

CODE_SECONDS = 60
_PURPOSES = {Standing.NEW: Purpose.ENROLL, Standing.ENROLLED: Purpose.VERIFY}


@dataclass(frozen=True)
class Choices:
    """The page that offers another try, or a recovery code."""

    standing: Standing
    was_rejected: bool
    has_enrolled: bool
    codes_left: int
    wrong_code: bool = False
    wait_seconds: float = 0.0
    refit_advice: str | None = None


@dataclass(frozen=True)
class LastPage:
    """Shows new recovery codes or, after one was used, offers to complete the enrollment."""

    codes: list[str] = field(default_factory=list)


Step = Redirect | Answer | Choices | LastPage


def begin(visit: Visit) -> Step:
    """The first factor has just been checked."""
    return _try_headset(visit) or resume(visit)


def resume(visit: Visit) -> Step:
    """The browser is back from the capture page. What the captures say counts, and nothing else."""
    _require_first_factor(visit)
    if visit.sign_in.stage == Stage.CODE_ISSUED:
        return _with_code(visit)
    captures = headset.captures_of(visit)
    statuses = [capture.status for capture in captures]
    if visit.sign_in.stage == Stage.LAST_PAGE:
        if seed := visit.details.codes_seed:
            return LastPage(_new_codes(visit, seed))
        return LastPage() if _standing(visit) is Standing.INCOMPLETE else _finish(visit)
    if Status.ENROLLED in statuses:
        return _give_codes(visit, Proof.ENROLLMENT)
    if any(map(_proves, captures)):
        if headset.missed_codes(visit):
            return _give_codes(visit, Proof.EEG)
        return _finish(visit, Proof.EEG)
    if visit.client.mode == Mode.TRIAL and statuses[-1:] != [Status.REJECTED]:
        return _finish(visit)
    return _choices(visit, captures)


def choose(visit: Visit, form: dict[str, str]) -> Step:
    """A button was pressed on one of our pages."""
    _require_first_factor(visit)
    if not same(form.get("token", ""), visit.form_token):
        raise Forbidden("This form is not of this sign-in. Go back, and reload the page.")
    match form.get("choice"), visit.sign_in.stage:
        case _, Stage.CODE_ISSUED:
            return _with_code(visit)
        case "cancel", _:
            headset.end_open(visit)
            return visit.abandon(error="access_denied", error_description="Sign-in was cancelled.")
        case "continue", _:
            return _finish(visit)
        case "headset", Stage.SECOND_FACTOR:
            return _try_headset(visit) or Redirect(visit.url)
        case "headset", Stage.LAST_PAGE if _standing(visit) is Standing.INCOMPLETE:
            return Redirect(headset.open_capture(visit, Purpose.ENROLL, vouched=True) or visit.url)
        case "code", Stage.SECOND_FACTOR:
            return _redeem(visit, form.get("code", ""))
    return Redirect(visit.url)


def about(visit: Visit) -> dict[str, str]:
    """What the capture page says of the sign-in, and what it calls the way back to it."""
    _require_first_factor(visit)
    if visit.client.mode == Mode.TRIAL or visit.sign_in.stage == Stage.LAST_PAGE:
        leave = "Continue without the headset"
    else:
        leave = "Other choices" if _standing(visit) is Standing.NEW else "Use a recovery code"
    return {"application": visit.client.name, "leave": leave}


def _require_first_factor(visit: Visit) -> None:
    if visit.sign_in.stage == Stage.FIRST_FACTOR:
        raise Forbidden(
            "Your organisation has not confirmed who you are yet. Go back to the application, "
            "and sign in from there."
        )


def _standing(visit: Visit) -> Standing:
    with visit.ctx.db.read() as session:
        return headset.standing_of(session, visit)


def _proves(capture: Capture) -> bool:
    """A trial also verifies with an unfit model, and its client may since have been required."""
    return capture.status == Status.ACCEPTED and capture.grade != "unfit"


def _try_headset(visit: Visit) -> Redirect | None:
    if any(c.status == Status.ENROLLED or _proves(c) for c in headset.captures_of(visit)):
        return None
    purpose = _PURPOSES.get(_standing(visit))
    url = purpose and headset.open_capture(visit, purpose)
    return Redirect(url) if url else None


def _choices(
    visit: Visit, captures: list[Capture], *, wrong_code: bool = False, wait: float = 0.0
) -> Choices:
    with visit.ctx.db.read() as session:
        standing = headset.standing_of(session, visit)
        person = find_person(session, visit.client.gallery, visit.person)
        codes_left = recovery.remaining(session, person) if person else 0
    if standing in _PURPOSES and not visit.sign_in.captures:
        standing = Standing.BUSY
    was_rejected = bool(captures) and captures[-1].status == Status.REJECTED
    has_enrolled = person is not None and standing is not Standing.NEW
    refit = captures[-1].refit_advice if captures and captures[-1].refit else None
    return Choices(standing, was_rejected, has_enrolled, codes_left, wrong_code, wait, refit)


def _give_codes(visit: Visit, proof: Proof) -> Step:
    with visit.changing() as (session, sign_in, person):
        if person is None:
            raise Superseded("This enrollment has been deleted.")
        sign_in.stage, sign_in.proof = Stage.LAST_PAGE.value, proof.value
        # Codes that an admin has issued meanwhile stay.
        if session.get(RecoveryCodes, person.id) is None:
            visit.details.codes_seed = seed = new_secret()
            recovery.store(session, caller_of(visit.client), person, _new_codes(visit, seed))
    return resume(visit.again())


def _new_codes(visit: Visit, seed: str) -> list[str]:
    """The same when the page is reloaded, though the database holds only their hashes."""
    return recovery.codes_from(derived(visit.cookie, f"codes {seed}"))


def _redeem(visit: Visit, code: str) -> Step:
    accepted, wait = False, 0.0
    with visit.changing() as (session, sign_in, person):
        if person is not None and code.strip():
            accepted, wait = recovery.redeem(session, caller_of(visit.client), person, code)
        if accepted:
            sign_in.stage, sign_in.proof = Stage.LAST_PAGE.value, Proof.RECOVERY.value
    if accepted:
        return resume(visit.again())
    return _choices(visit, headset.captures_of(visit), wrong_code=True, wait=wait)


def _finish(visit: Visit, proof: str | None = None) -> Step:
    proof = proof or visit.sign_in.proof
    if proof is None and visit.client.mode == Mode.REQUIRED:
        return Redirect(visit.url)
    headset.end_open(visit)
    captures, to_learn = headset.captures_of(visit), []
    with visit.changing() as (session, sign_in, person):
        sign_in.acr = acr = _acr(session.get_one(OidcClient, visit.client.id), proof)
        sign_in.stage, sign_in.proof = Stage.CODE_ISSUED.value, proof and str(proof)
        sign_in.code_digest = sha256(derived(visit.cookie, "code"))
        sign_in.expires_at = time.time() + CODE_SECONDS
        visit.details.codes_seed = None
        # The headset takes time, which the application must not hold against `max_age`.
        if visit.details.first_factor_is_fresh:
            visit.details.auth_time = int(time.time())
        if person is not None:
            vouched = proof == Proof.RECOVERY
            to_learn = headset.choose_to_learn(session, visit, person, captures, vouched=vouched)
        audit.record(
            session,
            caller_of(visit.client),
            "sign_in",
            gallery=visit.client.gallery,
            person=visit.person,
            outcome=acr,
            target=visit.client.id,
        )
    headset.confirm(visit, captures, to_learn)
    return _with_code(visit)


def _with_code(visit: Visit) -> Answer:
    """The same code each time: of a double click's two answers, the browser follows the second."""
    return back_to_application(visit.details, code=derived(visit.cookie, "code"))


def _acr(client: OidcClient, proof: str | None) -> str:
    if client.mode == Mode.TRIAL:
        return "trial"
    if proof is None:
        raise Superseded("The headset has just become required.")
    return "recovery" if proof == Proof.RECOVERY else "eeg"
