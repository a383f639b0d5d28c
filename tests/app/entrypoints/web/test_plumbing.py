import json
import logging

import edfio
import pytest

from app.platform.logs import JsonFormatter
from core.signal.simulation import simulate
from tests.files import edf_bytes, json_body
from tests.service import enrollment, fresh_probe, refusal, wait_for

JSON = {"Content-Type": "application/json"}


def test_unknown_routes_and_methods_give_problem_documents(empty):
    assert refusal(empty.call("GET", "/v1/nothing")) == (404, "not_found")
    assert refusal(empty.call("GET", "/v1/verify")) == (405, "method_not_allowed")


def test_malformed_bodies_are_refused(empty):
    form = {"Content-Type": "multipart/form-data; boundary=b"}
    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="x"\r\n\r\n'
    for path in ("/v1/enroll", "/v1/admin/keys"):
        for headers, body in (
            (JSON, b"{"),
            (JSON, b"\xff\xfe\xfd"),
            (JSON, b"[" * 50_000),
            (JSON, b'{"person": "\\ud800", "name": "\\ud800", "samples": []}'),
            (form, b"nonsense"),
            (form, part + enrollment(0)[:9000]),
        ):
            response = empty.call("POST", path, headers, content=body)
            assert refusal(response) == (422, "invalid_request"), (path, body[:20])


def test_nan_as_python_writes_it_is_a_lost_sample(empty):
    body = json_body(simulate(0, 10))
    for channel in body["samples"]:
        channel[800:960] = [float("nan")] * 160
    answer = empty.ok("POST", "/v1/inspect", headers=JSON, content=json.dumps(body))
    assert answer["quality"]["lost_share"] == pytest.approx(0.1, abs=0.01)


def test_a_body_past_the_limit_is_refused_declared_or_not(empty, monkeypatch):
    monkeypatch.setattr("app.entrypoints.web.plumbing.gate.MAX_UPLOAD_BYTES", 1000)
    assert refusal(empty.send("inspect", enrollment(0))) == (413, "too_large")
    undeclared = empty.call("POST", "/v1/admin/keys", JSON, content=iter([b" " * 2**17]))
    assert refusal(undeclared) == (413, "too_large")


def test_too_many_bytes_in_flight_give_busy_until_they_are_gone(start, monkeypatch):
    monkeypatch.setattr("app.entrypoints.web.plumbing.load.admission._MAX_HELD_BYTES", 400_000)
    api = start()
    assert refusal(api.send("inspect", bytes(600_000))) == (503, "busy")
    for _ in range(3):
        assert refusal(api.send("inspect", bytes(250_000))) == (422, "unreadable_recording")


def test_logs_are_json_with_a_request_id_and_hold_no_key_or_name(empty, caplog):
    caplog.handler.setFormatter(JsonFormatter())
    content = edf_bytes(simulate(0, 5), patient=edfio.Patient(name="Header_Name"))
    with caplog.at_level(logging.INFO, "eegauth"):
        response = empty.send("enroll", content, {"X-Request-ID": "a b"}, person="secret-name")
        empty.get("/v1/people/secret-name")
        wait_for(lambda: caplog.text.count("\n") == 2, 10)
    first, second = map(json.loads, caplog.text.splitlines())
    assert first["request_id"] == response.headers["X-Request-ID"] != "a b"
    assert (second["route"], second["status"]) == ("/v1/people/{person}", 200)
    assert not any(secret in caplog.text for secret in (empty.key, "secret-name", "Header_Name"))
    assert "Header_Name" not in str(
        [empty.sql(f"SELECT * FROM {t}") for t in ("audit", "recordings")]
    )


def test_an_unexpected_fault_is_a_problem_document_that_gives_nothing_away(empty, monkeypatch):
    monkeypatch.setattr("core.signal.inspection.inspect", lambda *_: {}["internal detail"])
    response = empty.send("inspect", enrollment(0))
    assert refusal(response) == (500, "internal_error")
    assert "internal detail" not in response.text


def test_fields_that_disagree_or_are_misspelt_are_refused(service):
    files = {"file": ("x", fresh_probe(1))}
    for query, fields in (
        ("person=sim-0", {"person": "sim-1"}),
        ("person=sim-0&person=sim-1", {}),
        ("", {"person": "sim-1", "galery": "lab"}),
    ):
        response = service.call("POST", f"/v1/verify?{query}", data=fields, files=files)
        assert refusal(response) == (422, "invalid_request")
    answer = service.ok("POST", "/v1/verify?person=sim-1", files=files)
    assert (answer["person"], answer["accepted"]) == ("sim-1", True)


def test_a_whole_number_is_a_name_and_one_that_lost_digits_is_not(empty):
    body = json_body(simulate(0, 5))
    assert empty.ok("POST", "/v1/enroll", json={"person": 17, **body})["person"] == "17"
    response = empty.call("POST", "/v1/enroll", json={"person": 10**24 + 1, **body})
    assert refusal(response) == (422, "invalid_request")


def test_deeply_nested_samples_are_refused(empty):
    body = b'{"person": "x", "samples": ' + b"[" * 990 + b"]" * 990 + b"}"
    response = empty.call("POST", "/v1/enroll", JSON | {"Idempotency-Key": "1"}, content=body)
    assert refusal(response) == (422, "unreadable_recording")
