import json
import pickle
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from eegauth import CaptureStream, Client, ClientError, transport

HANG_UP = None
QUALITY = {
    "usable": True,
    "usable_seconds": 5,
    "bad_channels": [],
    "warnings": [],
    "channels": {},
    "lost_share": 0,
}
ACCEPTED = {
    "person": "sim-1",
    "accepted": True,
    "reason": "match",
    "score": 2,
    "threshold": 1,
    "model": "m",
    "quality": QUALITY,
}
BRIEF = {
    "purpose": "verify",
    "status": "listening",
    "keep": False,
    "expires_at": "2026-03-02T10:00:00Z",
    "next_offset": 100,
} | dict.fromkeys(["usable_seconds", "needed_seconds", "max_seconds", "remaining_seconds"], 3)


def refusal(status, code, retry_after):
    problem = {"code": code, "detail": "Wait.", "retry_after": retry_after}
    return status, problem, {"Retry-After": str(retry_after)}


class Scripted(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.seen.append(SimpleNamespace(path=self.path, headers=self.headers, body=body))
        if (step := self.server.script.pop(0)) is HANG_UP:
            return
        status, document, headers = step
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(document if isinstance(document, bytes) else json.dumps(document).encode())

    do_GET = do_POST = do_DELETE = answer

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    """Answers each request with the next step of its `script`."""
    with HTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.script, server.seen = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def pauses(monkeypatch):
    pauses = []
    monkeypatch.setattr(transport, "time", SimpleNamespace(sleep=pauses.append))
    return pauses


@pytest.fixture
def client(server, pauses):
    with Client(server.url, "secret") as client:
        yield client


def failure(call, *args, **kwargs):
    with pytest.raises(ClientError) as raised:
        call(*args, **kwargs)
    return raised.value


def test_a_call_keeps_its_idempotency_key_over_retries_and_the_next_has_another(
    client, server, pauses
):
    server.script = [HANG_UP, refusal(503, "busy", 2), (200, ACCEPTED, {}), (200, ACCEPTED, {})]
    assert client.verify("sim-1", b"signal").accepted
    client.verify("sim-1", b"signal")
    keys = [request.headers["Idempotency-Key"] for request in server.seen]
    assert keys[0] == keys[1] == keys[2] != keys[3]
    assert all(b"signal" in request.body for request in server.seen)
    assert pauses[1] == 2


def test_retries_are_bounded(client, server):
    server.script = [refusal(503, "busy", 1)] * 10
    error = failure(client.verify, "sim-1", b"signal")
    assert (error.code, error.status, len(server.seen)) == ("busy", 503, 4)


@pytest.mark.parametrize(
    "step", [refusal(429, "locked", 1), refusal(429, "rate_limited", 1), refusal(503, "busy", 600)]
)
def test_a_lock_out_or_a_long_wait_is_left_to_the_caller(client, server, pauses, step):
    server.script = [step]
    error = failure(client.verify, "sim-1", b"signal")
    assert (error.code, error.extra["retry_after"]) == (step[1]["code"], step[1]["retry_after"])
    assert pauses == []


@pytest.mark.parametrize(
    ("step", "code"), [(HANG_UP, "no_answer"), (refusal(503, "busy", 1), "busy")]
)
@pytest.mark.parametrize(
    "call",
    [
        lambda client: client.create_key("door", ["verify"]),
        lambda client: client.create_gallery("lab"),
        lambda client: client.retrain(),
        lambda client: client.erase_person("sim-1"),
    ],
)
def test_a_call_that_may_have_been_carried_out_is_not_repeated(client, server, call, step, code):
    server.script = [step, step]
    assert failure(call, client).code == code
    assert len(server.seen) == 1


def test_any_call_is_retried_while_no_connection_is_made(client, server, pauses):
    server.shutdown()
    server.server_close()
    error = failure(client.retrain)
    assert (error.code, error.status, len(pauses)) == ("unreachable", None, 3)
    assert server.url in error.detail


@pytest.mark.parametrize(
    "step",
    [
        (200, b"<html>Welcome</html>", {}),
        (200, {**ACCEPTED, "accepted": "false"}, {}),
        (200, {}, {}),
        (404, b"<html>Not here</html>", {}),
        (302, b"", {"Location": "/elsewhere"}),
    ],
)
def test_an_answer_that_is_not_eegauths_is_an_error_and_never_an_accept(client, server, step):
    server.script = [step]
    assert failure(client.verify, "sim-1", b"signal").code == "unexpected_answer"


def test_fields_of_a_newer_server_are_kept_aside(client, server):
    server.script = [(200, {**ACCEPTED, "novelty": 1}, {})]
    assert client.verify("sim-1", b"signal").json["novelty"] == 1


def test_a_failed_or_slow_training_run_raises(client, server):
    run = {
        "id": "m",
        "gallery": "g",
        "active": False,
        "progress": 0,
        "method": "",
        "features": "",
        "params": {},
    }
    run |= {"warnings": [], "created_at": "2026-01-01T00:00:00Z"}
    server.script = [
        (200, run | {"status": "failed", "error": "Out of memory."}, {}),
        (200, run | {"status": "queued"}, {}),
    ]
    assert "Out of memory." in failure(client.wait_for_model, "m").detail
    assert failure(client.wait_for_model, "m", timeout=0).code == "still_training"


def test_the_environment_gives_address_and_key_but_no_proxy_for_loopback(server, monkeypatch):
    monkeypatch.setenv("EEGAUTH_URL", f"{server.url}/behind/prefix/")
    monkeypatch.setenv("EEGAUTH_API_KEY", "secret\n")
    monkeypatch.setenv("http_proxy", server.url)
    monkeypatch.setenv("no_proxy", "")
    server.script = [(204, b"", {})]
    with Client(gallery="lab") as client:
        client.erase_person("..")
    [request] = server.seen
    assert request.path == "/behind/prefix/v1/people/%2E%2E?gallery=lab"
    assert request.headers["Authorization"] == "Bearer secret"


def test_a_file_name_is_not_sent(client, server, tmp_path):
    (tmp_path / "person-17.born-1990.edf").write_bytes(b"signal")
    server.script = [(200, ACCEPTED, {})]
    client.verify("sim-1", tmp_path / "person-17.born-1990.edf")
    assert re.findall(rb'filename="(.*)"', server.seen[0].body) == [b"recording.edf"]


@pytest.mark.parametrize("name", ["\udcff", ""])
def test_a_name_that_cannot_be_sent_is_refused_at_once(client, server, name):
    assert failure(client.erase_person, name).code == "invalid_request"
    assert failure(client.verify, "\udcff", b"signal").code == "invalid_request"
    assert server.seen == []


@pytest.mark.parametrize(
    "url", ["127.0.0.1:8000", "http://", "http://127.0.0.1:port", "http://[::"]
)
def test_a_malformed_address_is_named(url):
    assert "EEGAUTH_URL" in failure(Client, url, "secret").detail


@pytest.mark.parametrize("key", ["", "sec\nret", "“secret”"])
def test_a_missing_or_mangled_key_is_refused_without_being_shown(server, key):
    error = failure(Client, server.url, key)
    assert error.code == "unauthenticated"
    assert "ret" not in error.detail


def test_the_error_crosses_process_boundaries():
    error = pickle.loads(pickle.dumps(ClientError("locked", "Wait.", 429, {"retry_after": 30})))
    assert (error.code, error.status, error.extra) == ("locked", 429, {"retry_after": 30})


def test_fields_that_an_older_server_lacks_have_defaults(client, server):
    older = {"id": "k", "name": "door", "scopes": ["verify"]}
    server.script = [(200, ACCEPTED, {}), (201, older, {})]
    assert client.verify("sim-1", b"signal").grade is None
    key = client.create_key("door", ["verify"])
    assert (key.new_people_only, key.warnings) == (False, [])
    assert json.loads(server.seen[1].body) == {"name": "door", "scopes": ["verify"]}


def test_a_chunk_is_repeated_under_its_offset_and_the_next_follows_on(server, pauses):
    listening = (200, {"status": "listening", "usable_seconds": 0}, {})
    server.script = [(200, BRIEF, {}), HANG_UP, listening, listening]
    with CaptureStream(f"{server.url}/eeg/capture#c1.secret") as stream:
        for lost in (0, 5):
            chunk = [[1, float("nan"), None]]
            progress = stream.send(chunk, sfreq=256, channel_names=["Cz"], lost=lost)
    chunks = [json.loads(request.body) for request in server.seen[1:]]
    assert [chunk["offset"] for chunk in chunks] == [101, 101, 109]
    assert chunks[0]["samples"] == [[1, None, None]]
    assert server.seen[1].path == "/eeg/v1/captures/c1/signal"
    assert server.seen[0].headers["authorization"] == "Bearer c1.secret"
    assert not progress.finished


@pytest.mark.parametrize("link", ["", "http://127.0.0.1/capture", "http://127.0.0.1/x#c1.secret"])
def test_a_link_that_is_no_captures_is_refused_before_anything_is_sent(link):
    assert "after #" in failure(CaptureStream, link).detail
