"""Captures outlast a crash, and work with what an earlier release stored."""

from pathlib import Path

import pytest

from app.platform.db.engine import open_database
from app.usecases.maintenance.backup import restore_backup
from core.readers.reading import read_path
from core.signal.simulation import simulate
from tests.streaming import LiveCapture, fresh_signal
from tests.takes import next_take

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)

RELEASED = Path(__file__).parents[3] / "released" / "simulated-v1"


def test_a_killed_server_loses_no_acknowledged_chunk(trained_database, serve, start):
    first = serve()
    capture, signal = LiveCapture(first, 20, "enroll"), fresh_signal(20, 30)
    capture.send(signal, 0, 12.5)
    first.server.process.kill()
    assert capture.send(signal, 12.5, via=start())["status"] == "enrolled"


def test_a_model_of_an_earlier_release_decides_captures(settings, start):
    with open_database(settings) as database:
        restore_backup(database, settings, RELEASED / "backup.zip")
    lab = start().with_key("verify", gallery="simulated")
    channels = read_path(RELEASED / "genuine.edf").channels
    own, other = (simulate(number, 30, next_take(), channels=channels) for number in (0, 1))
    spent = read_path(RELEASED / "spent.edf")
    for signal, reason in ((other, "no_match"), (spent, "replay"), (own, "match")):
        capture = LiveCapture(lab, 0, allow_unfit=True)
        capture.send(signal)
        assert capture.outcome()["reason"] == reason
