"""Servers killed, doubled and overloaded."""

import socket
import threading
from contextlib import suppress

import httpx
import psutil
from prometheus_client.parser import text_string_to_metric_families

from tests.service import Api, enrollment, fresh_probe, refusal, wait_for


def _is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_kill_during_enrollment_and_training_loses_nothing(service, serve):
    old = service.models()[0]["id"]
    doomed = serve()
    acknowledged = []

    def keep_enrolling():
        with suppress(httpx.TransportError):
            for number in range(10, 200):
                doomed.enroll(number)
                acknowledged.append(number)

    enroller = threading.Thread(target=keep_enrolling)
    enroller.start()
    wait_for(lambda: len(acknowledged) >= 3)
    run = doomed.start_retrain()
    wait_for(lambda: service.model(run)["progress"] > 0)
    trainers = psutil.Process(doomed.server.process.pid).children(recursive=True)
    doomed.server.process.kill()
    enroller.join()
    wait_for(lambda: all(map(_is_gone, trainers)))
    assert trainers
    assert service.model(run)["status"] == "training"

    for number in (0, *acknowledged[-3:]):
        assert service.verify(number)["model"] == old
    assert service.count("people") - 8 - len(acknowledged) in (0, 1)
    assert service.count(f"templates WHERE model_id = '{old}'") == service.count("people")

    # Stands in for the seconds after which the silence would be noticed.
    service.sql("UPDATE models SET heartbeat_at = heartbeat_at - 15")
    restarted = serve()
    assert restarted.wait_for_model(run)["active"]
    assert restarted.verify(acknowledged[0])["model"] == run


def test_two_servers_start_on_one_empty_database_and_act_as_one(serve, settings):
    servers = [serve(wait=False, admin_key="", master_key="") for _ in range(2)]
    for each in servers:
        each.server.wait_until_ready()
    words = " ".join(each.server.log.read_text() for each in servers).split()
    [key] = [word for word in words if word.startswith("eeg_")]
    one, other = (Api(each.http, key) for each in servers)

    for number in range(6):
        (one, other)[number % 2].enroll(number)
    one.wait_for_model(other.models()[0]["id"])
    assert other.identify(fresh_probe(0))["person"] == "sim-0"
    one.enroll(6)
    assert other.verify(6)["accepted"]
    assert other.identify(fresh_probe(6))["person"] == "sim-6"

    retrained = one.wait_for_model(one.start_retrain())["id"]
    assert one.verify(1)["model"] == other.identify(fresh_probe(1))["model"] == retrained

    one.ok("DELETE", "/v1/people/sim-6")
    assert "sim-6" not in str(other.identify(fresh_probe(6), top=100))

    door = Api(other.http, one.with_key("verify").key)
    one.ok("DELETE", f"/v1/admin/keys/{door.get('/v1/key')['id']}")
    assert refusal(door.impersonate(2)) == (401, "unauthenticated")

    for attempt in range(5):
        assert (one, other)[attempt % 2].impersonate(2).status_code == 200
    assert refusal(one.impersonate(2)) == refusal(other.impersonate(2)) == (429, "locked")


def test_overload_gives_busy_and_passes(start):
    api = start(max_requests=2)
    address = api.http.base_url
    unfinished = (
        f"POST /v1/inspect HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {api.key}\r\n"
        "Content-Type: application/json\r\nContent-Length: 1000\r\n\r\n{"
    )
    uploads = [socket.create_connection((address.host, address.port)) for _ in range(2)]
    for upload in uploads:
        upload.sendall(unfinished.encode())
    assert api.http.get("/healthz").status_code == 200
    response = api.send("inspect", enrollment(0))
    assert refusal(response) == (503, "busy")
    assert response.headers["Retry-After"] == "1"
    for upload in uploads:
        upload.close()
    wait_for(lambda: api.send("inspect", enrollment(0)).status_code == 200)


def test_metrics_add_up_over_workers(trained_database, serve):
    api = serve(workers=2)
    apart = {"Connection": "close"}
    for number in list(range(8)) * 2:
        api.verify(number, headers=apart)
    api.send("verify", fresh_probe(0, 1), apart, person="sim-0")

    def samples():
        families = text_string_to_metric_families(api.http.get("/metrics", headers=apart).text)
        return [sample for family in families for sample in family.samples]

    def total(name, **labels):
        return sum(
            sample.value
            for sample in samples()
            if sample.name == name and labels.items() <= sample.labels.items()
        )

    wait_for(lambda: total("eegauth_request_seconds_count", route="/v1/verify") == 17, 10)
    for _ in range(4):
        assert total("eegauth_decisions_total", action="verify") == 16
        assert total("eegauth_refusals_total", code="too_short") == 1
        assert total("eegauth_training_runs", status="ready") == 1
