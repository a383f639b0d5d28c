"""One caller does its worst, and the others are still served."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from app.entrypoints.web.plumbing.load.pools import Pool, Pools
from core.signal import inspection
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.service import enrollment, refusal, wait_for

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)

PLACES = 16


@pytest.fixture
def begin_upload():
    """Sends a request's headers, and says whether the server then waits for its body."""
    with ExitStack() as stack:

        def begin(api):
            address = api.http.base_url
            upload = stack.enter_context(socket.create_connection((address.host, address.port)))
            upload.sendall(
                f"POST /v1/inspect HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {api.key}\r\n"
                "Content-Type: application/json\r\nContent-Length: 9000000\r\n"
                "Expect: 100-continue\r\n\r\n".encode()
            )
            return upload if upload.recv(9000).startswith(b"HTTP/1.1 100") else None

        yield begin


@pytest.fixture
def admin(start):
    return start(max_requests=PLACES, stall_seconds=600)


def test_a_key_gets_most_of_the_places_and_leaves_some_for_the_next(admin, begin_upload):
    greedy, door = admin.with_key("verify"), admin.with_key("verify")
    assert sum(bool(begin_upload(greedy)) for _ in range(PLACES)) == PLACES * 3 // 4
    assert refusal(greedy.call("GET", "/v1/key")) == (503, "busy")
    assert door.send("inspect", enrollment(0, 5)).status_code == 200
    assert admin.http.get("/readyz").status_code == 200


def test_a_gallery_gains_no_places_by_making_keys(admin, begin_upload):
    admin.ok("POST", "/v1/admin/galleries", json={"name": "lab"})
    door = admin.with_key("verify", gallery="default")
    for key in [admin.with_key("verify", gallery="lab") for _ in range(PLACES)]:
        begin_upload(key)
    assert door.send("inspect", enrollment(0, 5)).status_code == 200


def test_a_full_server_is_not_ready_and_an_admin_can_still_revoke(admin, begin_upload):
    keys = [admin.with_key("verify") for _ in range(PLACES + 1)]
    uploads = [begin_upload(key) for key in keys]
    assert uploads.count(None) == 1
    assert refusal(admin.http.get("/readyz")) == (503, "busy")
    admin.ok("DELETE", f"/v1/admin/keys/{admin.get('/v1/admin/keys')['items'][1]['id']}")
    uploads[0].close()
    wait_for(lambda: admin.http.get("/readyz").is_success)


def test_an_upload_that_trickles_is_ended_however_fast_it_began(start, begin_upload):
    upload = begin_upload(start(stall_seconds=0.5))
    upload.sendall(b" " * 2**20)
    upload.settimeout(0.05)

    def answer_to_one_more_byte():
        upload.sendall(b" ")
        with suppress(TimeoutError):
            return upload.recv(9000)

    assert wait_for(answer_to_one_more_byte, 30).startswith(b"HTTP/1.1 422")


def test_small_files_of_long_signal_wait_apart_from_logins(empty, monkeypatch):
    long_signal = edf_bytes(simulate(0, 1000, channels=("O1", "O2")))
    assert len(long_signal) < 2**20
    let_go, queued = threading.Event(), []
    inspect, run = inspection.inspect, Pools.run

    def slow_if_long(recording, preview):
        if recording.seconds > 900:
            let_go.wait()
        return inspect(simulate(0, 5), preview)

    def noting_the_pool(pools, pool, *arguments):
        queued.append(pool)
        return run(pools, pool, *arguments)

    monkeypatch.setattr(inspection, "inspect", slow_if_long)
    monkeypatch.setattr(Pools, "run", noting_the_pool)
    with ThreadPoolExecutor(4) as senders:
        try:
            waiting = [senders.submit(empty.send, "inspect", long_signal) for _ in range(4)]
            wait_for(lambda: queued.count(Pool.LARGE) == 4, 30)
            assert empty.send("inspect", enrollment(0, 5)).status_code == 200
        finally:
            let_go.set()
    assert [each.result().status_code for each in waiting] == [200] * 4


def test_a_long_poll_does_not_hold_up_a_shutdown(serve):
    api = serve()
    opened = api.ok("POST", "/v1/captures", json={"person": "ann", "purpose": "enroll"})
    with socket.create_connection(("127.0.0.1", api.http.base_url.port)) as poll:
        poll.sendall(
            f"GET /v1/captures/{opened['id']}?wait=60 HTTP/1.1\r\nHost: x\r\n"
            f"Authorization: Bearer {api.key}\r\n\r\n".encode()
        )
        for _ in range(3):  # by now the poll sleeps
            api.get(f"/v1/captures/{opened['id']}")
        api.server.process.terminate()
        assert poll.recv(9000).startswith(b"HTTP/1.1 503")
