"""Accounts' own thresholds, what sign-ups cannot do to others, and real days."""

from dataclasses import replace

import numpy as np
import pytest

from app.records.keys.caller import Caller
from app.usecases import lookalikes
from app.usecases.captures.confirming import confirm
from app.usecases.enrollment import addition
from core.recognition.calibration.result import Calibration
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.service import enrollment
from tests.streaming import LiveCapture
from tests.takes import next_take

ADMIN = Caller("test", "test", ("admin",), None)
on_one_database = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


def thresholds(service, numbers=range(8)):
    return [service.get(f"/v1/people/sim-{number}")["threshold"] for number in numbers]


def from_another_room(number, strength=0.5, seconds=40, take=0):
    """Simulated people who share something that the background lacks."""
    own, room = simulate(number, seconds, take), simulate(77, seconds, take=100 * take + number)
    return edf_bytes(replace(own, samples=own.samples + strength * room.samples))


def log_in(service, number, day, wearer=None, teach=True):
    """A confirmed capture, and how it was decided."""
    capture = LiveCapture(service, number, keep=True, session=f"day {day}")
    signal = simulate(number if wearer is None else wearer, 32, next_take(), day=day)
    status = capture.send(signal)["status"]
    assert confirm(service.ctx, ADMIN, capture.id, teach=teach).confirmed
    return status


def test_newcomers_who_resemble_each_other_raise_only_their_own_thresholds(service, start):
    [trained], before, replica = service.models(), thresholds(service), start()
    for number in range(10, 14):
        service.enroll(number, from_another_room(number))
    [model] = service.models()
    assert (model["threshold"], model["validation"]) == (
        trained["threshold"],
        trained["validation"],
    )
    assert thresholds(service) == before
    name = next(name for name in model["easily_matched"] if len(name) == len("sim-10"))
    number = int(name[4:])
    answer = replica.verify(number, from_another_room(number, seconds=5, take=1))
    assert answer["accepted"]
    assert answer["threshold"] == thresholds(service, [number])[0] > model["threshold"]
    [raised] = service.get("/v1/admin/audit", action="threshold", person=name)["items"]
    assert raised["outcome"] == "raised"

    for other in {*range(10, 14)} - {number}:
        service.ok("DELETE", f"/v1/people/sim-{other}")
    assert thresholds(service, [number]) == [model["threshold"]]


@on_one_database
def test_newcomers_whom_the_model_cannot_part_bring_a_retrain(service):
    for number in range(10, 14):
        service.enroll(number, from_another_room(number, strength=1))
    assert [model["status"] for model in service.models()] == ["queued", "ready"]
    service.train_queued()
    assert not service.verify(10, from_another_room(11, 1, seconds=5, take=2))["accepted"]
    assert service.verify(10, from_another_room(10, 1, seconds=5, take=1))["accepted"]


def test_a_person_enrolled_twice_is_named_locks_no_one_out_and_leaves_no_score(service):
    service.enroll(1, enrollment(1, take=1), person="twin")
    assert service.models()[0]["easily_matched"] == ["sim-1", "twin"]
    assert service.verify(0)["accepted"] and service.verify(1)["accepted"]
    [(twin,)] = service.sql("SELECT id FROM people WHERE name = 'twin'")
    service.ok("DELETE", "/v1/people/twin")
    assert service.models()[0]["easily_matched"] == []
    with service.ctx.db.read() as session:
        for row in session.query(lookalikes.ImpostorRow):
            cipher = service.ctx.vault.cipher(session.get(lookalikes.Person, row.person_id))
            assert twin not in lookalikes.impostors.opened(cipher, row)


@on_one_database
def test_one_person_under_six_names_raises_nothing_for_others(service):
    before = thresholds(service)
    for take in range(6):
        service.enroll(40, enrollment(40, 30, take), person=f"sim-{40 + take}", session="day 0")
    rises = sorted(np.subtract(thresholds(service), before))
    # He comes close to one account, and only that one moves.
    assert rises[-2] == 0 and rises[-1] < 0.5
    # Nor does he pull it down, as a person whom validation fails to recognise would.
    model = service.retrain()
    assert (model["active"], model["validation"]["eer"]) == (True, 0)
    assert max(thresholds(service)) < max(before) + 0.3
    assert not service.impersonate(0).json()["accepted"]

    for name in range(40, 46):
        log_in(service, name, day=1, wearer=40)
    model = service.retrain(activate="always")
    assert model["validation"]["frr_basis"] == "simulated"
    assert max(thresholds(service)) < max(before) + 0.3
    assert all(service.verify(number)["accepted"] for number in range(8))


@on_one_database
def test_a_sign_up_meets_a_bounded_number_of_templates(service, monkeypatch):
    met, likeness_to = [], lookalikes.likeness_to

    def counting(model, signals, templates):
        met.append(len(templates))
        return likeness_to(model, signals, templates)

    monkeypatch.setattr(lookalikes, "likeness_to", counting)
    monkeypatch.setattr(lookalikes, "CHECKED_PEOPLE", 3)
    monkeypatch.setattr(lookalikes.impostors, "KEPT_PEOPLE", 4)
    service.enroll(20)
    assert met[0] == 4 and len(met) <= 4
    assert service.count("impostor_scores") == 4


def test_confirmed_days_bring_a_retrain_that_states_their_rates(service):
    for number in range(3):
        log_in(service, number, day=1)
    log_in(service, 2, day=1)
    assert len(service.models()) == 1
    for number in range(3, 6):
        log_in(service, number, day=1)
    # The application vouches for a login that looked like no one's.
    assert log_in(service, 6, day=1, wearer=60) == "rejected"
    assert log_in(service, 7, day=1, wearer=60, teach=False) == "rejected"
    service.train_queued()
    model, _ = service.models()
    stated = model["validation"]
    assert (stated["frr_basis"], stated["n_people_with_sessions"]) == ("sessions", 7)
    assert 0.22 < stated["capture_frr"] < 0.28  # two of nine, and the bad days to come
    assert model["active"]


@on_one_database
def test_the_oldest_confirmed_login_makes_room_and_an_upload_never_does(service, monkeypatch):
    monkeypatch.setattr(addition, "MAX_RECORDINGS", 3)
    for day in (1, 2, 3):
        log_in(service, 0, day)
    recordings = service.get("/v1/people/sim-0")["recordings"]
    assert [each["session"] for each in recordings] == [None, "day 2", "day 3"]
    assert service.verify(0)["accepted"]


@on_one_database
def test_a_gallery_without_auto_retrain_waits_to_be_asked(service):
    service.set_policy(auto_retrain=False)
    for number in range(4):
        log_in(service, number, day=1)
    assert len(service.models()) == 1


@on_one_database
def test_an_unfit_model_does_not_replace_a_fit_one_unasked(service, monkeypatch):
    [first] = service.models()
    graded = property(lambda each: "unproven" if each.threshold == first["threshold"] else "unfit")
    monkeypatch.setattr(Calibration, "grade", graded)
    service.enroll(9)
    model = service.retrain()
    assert not model["active"]
    assert model["held"].startswith("It is unfit")
