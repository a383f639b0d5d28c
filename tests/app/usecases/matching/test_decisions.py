from dataclasses import replace

import numpy as np

from core.signal.simulation import simulate
from tests.files import csv_bytes, edf_bytes
from tests.service import at_once, enrollment, fresh_probe, refusal


def test_the_person_is_accepted_and_others_are_not(service):
    genuine, impostor = service.verify(0), service.verify(0, fresh_probe(1))
    assert (genuine["accepted"], genuine["reason"]) == (True, "match")
    assert (impostor["accepted"], impostor["reason"]) == (False, "no_match")
    assert genuine["score"] >= genuine["threshold"] > impostor["score"]
    assert genuine["model"] == service.models()[0]["id"]
    assert genuine["quality"]["usable_seconds"] == 5


def test_identification_names_the_enrolled_and_no_stranger(service):
    known = service.identify(fresh_probe(3), top=2)
    assert known["person"] == known["candidates"][0]["person"] == "sim-3"
    assert known["candidates"][0]["score"] > known["candidates"][1]["score"]
    assert len(known["candidates"]) == 2
    assert service.identify(fresh_probe(40))["person"] is None


def test_the_shortlist_finds_the_person_and_follows_new_enrollments(service, monkeypatch):
    monkeypatch.setattr("app.usecases.matching.ranking.SHORTLIST", 2)
    assert service.identify(fresh_probe(6), top=1)["person"] == "sim-6"
    service.enroll(9)
    assert service.identify(fresh_probe(9), top=1)["person"] == "sim-9"


def test_a_gallery_of_background_alone_identifies_no_one(empty):
    for number in range(6):
        empty.answer("admin/background", enrollment(number), person=f"sim-{number}")
    empty.train_queued()
    answer = empty.identify(fresh_probe(0))
    assert (answer["person"], answer["candidates"]) == (None, [])


def test_part_of_the_enrollment_is_a_replay_however_it_is_dressed(service):
    whole = simulate(0, 40)
    stolen = csv_bytes(replace(whole, samples=whole.samples[:, 1237:2037] * 1.3))
    assert service.verify(0, stolen)["reason"] == "replay"
    answer = service.identify(stolen)
    assert (answer["person"], answer["reason"]) == (None, "replay")


def test_an_accepted_probe_is_spent_for_both_routes(service):
    verified, identified = fresh_probe(0), fresh_probe(0)
    assert service.verify(0, verified)["accepted"]
    assert service.identify(identified)["person"] == "sim-0"
    for spent in (verified, identified):
        assert service.verify(0, spent)["reason"] == "replay"
        assert service.identify(spent)["reason"] == "replay"


def test_identical_requests_at_once_give_one_accept(service, start):
    probe = fresh_probe(0)
    replicas = [service, start()] * 2
    answers = at_once([lambda each=each: each.verify(0, probe) for each in replicas])
    assert sorted(answer["reason"] for answer in answers) == ["match"] + ["replay"] * 3


def test_the_history_of_probes_is_bounded_and_the_enrollment_stays(service, monkeypatch):
    monkeypatch.setattr("app.records.replays.history.HISTORY_SECONDS", 10)
    for _ in range(6):
        assert service.verify(0)["accepted"]
    assert service.count("sketches WHERE recording_id IS NULL") == 3
    assert service.verify(0, enrollment(0))["reason"] == "replay"


def test_what_is_not_eeg_is_never_accepted(service):
    real = simulate(0, 5, take=7)
    seconds = np.arange(800) / 160
    for fake in (
        np.random.default_rng(0).normal(0, 20, (8, 800)),
        20 * np.sin(2 * np.pi * np.arange(8, 16)[:, None] * seconds),
        np.tile(real.samples[0], (8, 1)),
    ):
        response = service.send("verify", edf_bytes(replace(real, samples=fake)), person="sim-0")
        assert response.status_code == 422 or response.json()["accepted"] is False


def test_a_gallery_can_withhold_scores_from_all_but_admins(service):
    service.set_policy(hide_scores=True)
    login = service.with_key("verify", "identify")
    verified, identified = login.verify(0), login.identify(fresh_probe(0))
    assert (verified["accepted"], verified["score"]) == (True, None)
    assert (identified["person"], identified["candidates"]) == ("sim-0", [])
    assert service.verify(0)["score"] is not None


def test_a_gallery_can_ask_for_longer_probes(service):
    service.set_policy(probe_seconds=8)
    assert refusal(service.send("verify", fresh_probe(0), person="sim-0")) == (422, "too_short")
    assert service.verify(0, fresh_probe(0, 8))["accepted"]


def test_inspect_describes_a_recording_and_stores_nothing(empty):
    answer = empty.with_key("verify").answer("inspect", fresh_probe(0), preview="true")
    assert (answer["sfreq"], answer["seconds"], answer["quality"]["usable"]) == (160, 5, True)
    assert len(answer["preview"]["traces"]) == len(answer["channels"]) == 8
    assert empty.get("/v1/admin/galleries/default")["channels"] is None
