import time

import numpy as np
import pytest

from tests.streaming import IMPOSTOR, LiveCapture, fresh_signal

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


def test_only_a_failure_under_poor_contact_asks_for_a_refit(service):
    def ending(wearer, loose):
        capture, signal = LiveCapture(service, 1), fresh_signal(wearer)
        if loose:
            signal.samples[0] = 500 * np.random.default_rng(0).standard_normal(
                len(signal.samples[0])
            )
        last = capture.send(signal)
        assert last["refit"] == capture.brief()["refit"] == capture.outcome()["refit"]
        return last

    loose = ending(IMPOSTOR, loose=True)
    assert (loose["status"], loose["refit"]) == ("rejected", True)
    assert "no good contact at F3" in loose["advice"] and "recognised" not in loose["advice"]
    firm = ending(IMPOSTOR, loose=False)
    assert (firm["status"], firm["refit"]) == ("rejected", False)
    assert "not recognised" in firm["advice"]
    own = ending(1, loose=True)
    assert (own["status"], own["refit"]) == ("accepted", False)


def test_a_capture_that_runs_out_without_contact_says_so(service):
    capture, signal = LiveCapture(service, 1), fresh_signal(1, 5)
    signal.samples[:] = 0
    assert not capture.send(signal)["refit"]
    service.sql("UPDATE captures SET due_at = :now, expires_at = :now", now=time.time())
    brief = capture.brief()
    assert (brief["status"], brief["refit"]) == ("expired", True)
    assert "no good contact at any sensor" in brief["advice"]


def test_a_capture_that_an_unfit_model_accepts_is_logged_as_a_warning(service, monkeypatch, caplog):
    monkeypatch.setattr("core.recognition.calibration.grading._UNSAFE_FAR", -1)
    LiveCapture(service, 1, allow_unfit=True).send(fresh_signal(1))
    [warning] = [each for each in caplog.records if "unfit model accepted" in each.message]
    assert (warning.levelname, warning.fields["gallery"]) == ("WARNING", "default")
