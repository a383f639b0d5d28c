import pytest

from app.usecases.captures import schemas
from core.recognition.calibration.result import Calibration
from tests.service import Api, refusal
from tests.streaming import LiveCapture, chunk_of, fresh_signal

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


def opening(api, **fields):
    return api.call("POST", "/v1/captures", json={"person": "sim-1", "purpose": "verify", **fields})


def test_a_token_streams_into_its_own_capture_and_does_nothing_else(service):
    key = service.ok("POST", "/v1/admin/keys", json={"name": "app", "scopes": ["verify"]})
    capture, other = (LiveCapture(Api(service.http, key["key"]), 1) for _ in range(2))
    assert capture.created["url"] == f"{service.http.base_url}/capture#{capture.token}"
    holder, chunk = Api(service.http, capture.token), chunk_of(fresh_signal(1, 1))
    for response in (
        holder.call("POST", f"{other.path}/signal", json=chunk),
        holder.call("GET", capture.path),
        capture.confirm(holder),
        opening(holder),
        service.call("POST", f"{capture.path}/signal", json=chunk),
    ):
        assert refusal(response) == (401, "unauthenticated")
    assert capture.post(chunk).status_code == 200
    assert capture.brief()["next_offset"] == len(chunk["samples"][0])
    service.ok("DELETE", f"/v1/admin/keys/{key['id']}")
    assert refusal(capture.post(chunk)) == (401, "unauthenticated")


def test_only_a_key_that_could_have_opened_it_reads_it(service):
    service.ok("POST", "/v1/admin/galleries", json={"name": "other"})
    capture, enroller = LiveCapture(service, 1), service.with_key("enroll")
    assert service.with_key("verify").get(capture.path)["person"] == "sim-1"
    assert refusal(enroller.call("GET", capture.path)) == (403, "forbidden")
    assert refusal(opening(enroller)) == (403, "forbidden")
    elsewhere = service.with_key("verify", gallery="other")
    assert refusal(elsewhere.call("GET", capture.path)) == (404, "unknown_capture")
    assert refusal(service.call("GET", "/v1/captures/%00")) == (404, "unknown_capture")
    namesake = {"json": {"person": "sim-1", "purpose": "verify"}, "params": {"gallery": "other"}}
    assert refusal(service.call("POST", "/v1/captures", **namesake)) == (404, "unknown_person")


def test_it_returns_only_to_a_listed_origin(service):
    service.set_policy(return_origins=["https://app.example.com"])
    url = "https://APP.example.com:443/done?next=1"
    assert LiveCapture(service, 1, return_url=url).brief()["return_url"] == url
    for other in ("https://app.example.com.example.org/", "http://app.example.com", "javascript:1"):
        assert refusal(opening(service, return_url=other)) == (422, "invalid_request")


def test_an_unfit_model_verifies_only_on_request_but_still_enrolls(service, monkeypatch):
    monkeypatch.setattr(Calibration, "grade", "unfit")
    assert refusal(opening(service)) == (409, "unfit_model")
    assert LiveCapture(service, 1, allow_unfit=True).outcome()["grade"] == "unfit"
    assert opening(service, purpose="enroll").status_code == 201


def test_open_captures_are_bounded(trained_database, start):
    service = start(max_captures=1)
    capture = LiveCapture(service, 1)
    assert refusal(opening(service)) == (429, "rate_limited")
    capture.send(fresh_signal(1))
    assert opening(service).status_code == 201


def test_a_bad_chunk_is_refused_and_spoils_nothing(service, monkeypatch):
    monkeypatch.setattr(schemas, "MAX_CHUNK_SECONDS", 30)
    capture, signal = LiveCapture(service, 1), fresh_signal(1)
    capture.send(signal, 0, 1)
    good = chunk_of(signal, 1, 2)
    fewer = {"channel_names": good["channel_names"][1:], "samples": good["samples"][1:]}
    for change, code in (
        ({"offset": -1}, "invalid_request"),
        ({"sfreq": 2 * signal.sfreq}, "invalid_request"),
        ({"unit": "amperes"}, "invalid_request"),
        ({"samples": "none"}, "unreadable_recording"),
        (fewer, "missing_channels"),
        (chunk_of(signal), "too_large"),
    ):
        assert refusal(capture.post(good | change))[1] == code
    respelt = [f"EEG {name.upper()}-REF" for name in signal.channels]
    assert capture.post(good | {"channel_names": respelt}).json()["usable_seconds"] == 2
