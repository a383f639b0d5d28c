from dataclasses import replace
from urllib.parse import quote

import numpy as np
import pytest

from core.signal.simulation import simulate
from tests.files import edf_bytes, json_body
from tests.service import at_once, enrollment, fresh_probe, refusal


def test_enrollment_counts_down_then_waits_for_the_first_model(empty):
    first = empty.enroll(0, enrollment(0, 20))
    assert (first["state"], first["remaining_seconds"]) == ("enrolling", 10)
    assert refusal(empty.send("verify", fresh_probe(0), person="sim-0")) == (409, "not_enrolled")

    second = empty.enroll(0, enrollment(0, 10, take=1), session="2026-01-05")
    assert (second["state"], second["usable_seconds"]) == ("awaiting_model", 30)
    assert second["people_needed"] == 5
    for response in (
        empty.send("verify", fresh_probe(0), person="sim-0"),
        empty.send("identify", fresh_probe(0)),
    ):
        assert refusal(response) == (409, "no_model")
        assert "5 more" in response.json()["detail"]
    recordings = empty.get("/v1/people/sim-0")["recordings"]
    assert [each["session"] for each in recordings] == [None, "2026-01-05"]


def test_the_first_model_trains_by_itself_at_six_people(empty):
    for number in range(5):
        empty.enroll(number)
    assert empty.models() == []
    assert refusal(empty.call("POST", "/v1/admin/retrain")) == (409, "not_enough_people")
    empty.answer("admin/background", enrollment(5), person="sim-5")
    empty.train_queued()
    assert [model["active"] for model in empty.models()] == [True]
    assert empty.get("/v1/people/sim-0")["state"] == "enrolled"
    assert empty.verify(0)["accepted"]


def test_background_people_can_never_log_in(service):
    service.answer("admin/background", enrollment(20), person="sim-20")
    service.retrain()
    response = service.send("verify", fresh_probe(20), person="sim-20")
    assert refusal(response) == (404, "unknown_person")
    listed = service.identify(fresh_probe(20), top=100)["candidates"]
    assert {each["person"] for each in listed} == {f"sim-{n}" for n in range(8)}
    [only] = service.get("/v1/people", role="background")["items"]
    assert (only["person"], only["state"]) == ("sim-20", "background")


def test_json_in_another_channel_order_enrolls_like_a_file(service):
    recording = simulate(9, 40)
    backwards = replace(
        recording, samples=recording.samples[::-1], channels=recording.channels[::-1]
    )
    answer = service.ok("POST", "/v1/enroll", json={"person": "sim-9", **json_body(backwards)})
    assert answer["state"] == "enrolled"
    assert service.verify(9)["accepted"]


def test_the_same_recording_twice_is_stored_once(empty):
    first, second = (empty.enroll(0, enrollment(0, 15)) for _ in range(2))
    assert (second["recording"], second["usable_seconds"]) == (first["recording"], 15)
    assert "already stored" in second["warnings"][0]


def test_parallel_recordings_of_one_new_person_all_count(service):
    files = [enrollment(9, 10, take) for take in range(4)]
    at_once([lambda file=file: service.enroll(9, file) for file in files])
    assert service.get("/v1/people/sim-9")["usable_seconds"] == 40
    assert service.verify(9)["accepted"]


def test_doubtful_recordings_are_stored_with_a_warning(service):
    assert service.enroll(0, enrollment(0, take=1))["warnings"] == []
    twice = service.enroll(1, enrollment(1, take=1), person="someone-new")
    assert "matches another person, 'sim-1'" in twice["warnings"][0]
    mixed_up = service.enroll(2, enrollment(30))
    assert "does not match" in mixed_up["warnings"][0]


def test_a_key_that_may_only_enroll_is_not_told_whom_a_recording_matches(service):
    answer = service.with_key("enroll").enroll(1, enrollment(1, take=1), person="someone-new")
    assert "matches another person" in answer["warnings"][0]
    assert "sim-1" not in str(answer)


def test_a_person_has_a_limit_of_recordings(empty, monkeypatch):
    monkeypatch.setattr("app.usecases.enrollment.addition.MAX_RECORDINGS", 1)
    empty.enroll(0)
    assert refusal(empty.send("enroll", enrollment(0, take=1), person="sim-0")) == (
        413,
        "too_large",
    )


def _altered(change):
    recording = simulate(9, 10)
    return {"json": {"person": "sim-9", **json_body(recording), **change(recording)}}


def _file(content):
    return {"data": {"person": "sim-9"}, "files": {"file": ("x.edf", content)}}


BAD_INPUT = {
    "empty": (_file(b""), "unreadable_recording"),
    "truncated": (_file(enrollment(9)[:300]), "unreadable_recording"),
    "not a recording": (_file(b"%PDF-1.7 " + bytes(range(256)) * 9), "unreadable_recording"),
    "too short": (_file(fresh_probe(9, 2)), "too_short"),
    "other layout": (_file(edf_bytes(simulate(9, 10, channels=["T7"]))), "missing_channels"),
    "flat": (_altered(lambda r: {"samples": np.zeros_like(r.samples).tolist()}), "poor_quality"),
    "lost": (_altered(lambda r: {"samples": [[None] * 1600] * 8}), "poor_quality"),
    "ragged": (_altered(lambda r: {"samples": [[1, 2], [3]]}), "unreadable_recording"),
    "no person": (_altered(lambda r: {"person": None}), "invalid_request"),
    "control character": (_altered(lambda r: {"person": "a\0b"}), "invalid_request"),
    "negative rate": (_altered(lambda r: {"sfreq": -1}), "invalid_request"),
    "no recording": ({"json": {"person": "sim-9"}}, "invalid_request"),
    "not an object": ({"json": [1]}, "invalid_request"),
    "raw body": ({"content": enrollment(9)}, "invalid_request"),
}


def test_bad_input_gets_its_code_and_stores_nothing(service):
    for kind, (request, code) in BAD_INPUT.items():
        assert refusal(service.call("POST", "/v1/enroll", **request)) == (422, code), kind
    assert (service.count("people"), service.count("recordings")) == (8, 8)


def test_a_refused_first_recording_does_not_fix_the_layout(empty):
    short = edf_bytes(simulate(0, 1, channels=["T7", "T8"]))
    assert refusal(empty.send("enroll", short, person="sim-0")) == (422, "too_short")
    empty.enroll(0)
    assert empty.get("/v1/admin/galleries/default")["channels"] == list(simulate(0, 1).channels)


@pytest.mark.parametrize("name", ["a/b?c#d%2F", "</script>'; DROP TABLE people;--", "Zoë 脳"])
def test_any_text_is_a_name(empty, name):
    empty.enroll(0, person=name)
    path = quote(name, safe="")
    assert empty.get(f"/v1/people/{path}")["person"] == name
    assert empty.ok("POST", f"/v1/admin/people/{path}/unlock")["person"] == name
    empty.ok("DELETE", f"/v1/people/{path}")
    assert empty.count("people") == 0


def test_people_are_paged_and_searched(service):
    first = service.get("/v1/people", limit=5)
    rest = service.get("/v1/people", limit=5, after=first["next"])
    assert [p["person"] for p in first["items"] + rest["items"]] == [f"sim-{n}" for n in range(8)]
    assert rest["next"] is None
    assert [p["person"] for p in service.get("/v1/people", search="M-3")["items"]] == ["sim-3"]
    assert service.get("/v1/people", search="%")["items"] == []


def test_the_answer_says_when_a_file_was_cut_short(empty):
    answer = empty.enroll(0, enrollment(0)[:-3000])
    assert any("cut short" in warning for warning in answer["quality"]["warnings"])
