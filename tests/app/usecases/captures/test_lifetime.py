import pytest

from app.usecases.captures import expiry, receiving
from tests.service import refusal
from tests.streaming import IMPOSTOR, LiveCapture, chunk_of, fresh_signal


def buffered(service):
    return service.count("capture_pieces") + service.count("captures WHERE state IS NOT NULL")


def test_time_takes_the_token_then_the_kept_signal_then_the_row(service, skip_ahead):
    service.set_policy(probe_seconds=10)
    abandoned, unused, kept = (LiveCapture(service, 1, keep=True) for _ in range(3))
    kept.send(fresh_signal(1))
    abandoned.send(fresh_signal(IMPOSTOR, 6))

    skip_ahead(700)
    assert (unused.outcome()["status"], unused.outcome()["reason"]) == ("expired", "no_signal")
    expiry.sweep(service.ctx)
    assert service.sql("SELECT DISTINCT capture_id FROM capture_pieces") == [(kept.id,)]
    assert refusal(abandoned.post(chunk_of(fresh_signal(1, 1)))) == (401, "unauthenticated")
    assert abandoned.brief()["status"] == "expired"
    assert service.get("/v1/admin/audit", outcome="abandoned")["items"][0]["target"] == abandoned.id
    assert service.get("/v1/people/sim-1")["failures"] == 1

    skip_ahead(3700)
    expiry.sweep(service.ctx)
    assert buffered(service) == 0
    assert refusal(kept.confirm()) == (409, "conflict")
    assert kept.outcome()["status"] == "accepted"

    skip_ahead(25 * 3600)
    expiry.sweep(service.ctx)
    assert service.count("captures") == 0


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_endless_poor_signal_ends_the_capture(service, monkeypatch):
    monkeypatch.setattr(receiving, "SPARE_SECONDS", 2)
    flat = fresh_signal(1, 6)
    flat.samples[:] = 0
    assert LiveCapture(service, 1).send(flat)["status"] == "expired"
    assert buffered(service) == 0


@pytest.mark.parametrize("number", [1, 20], ids=["enrolled", "new"])
def test_buffered_signal_is_encrypted_and_goes_with_an_erasure(service, number):
    capture, signal = LiveCapture(service, number, "enroll"), fresh_signal(number)
    chunk = chunk_of(signal, 0, 7)
    capture.post(chunk)
    stored = service.sql("SELECT state FROM captures UNION ALL SELECT signal FROM capture_pieces")
    assert [b"EGA1" in bytes(blob) for (blob,) in stored] == [False, False]

    service.ok("DELETE", f"/v1/people/sim-{number}")
    assert service.count("captures") == service.count("capture_pieces") == 0
    assert refusal(capture.post(chunk_of(signal, 7))) == (401, "unauthenticated")
    assert refusal(service.call("GET", capture.path)) == (404, "unknown_capture")
