import sys

from app.usecases.training import dispatcher
from app.usecases.training.dispatcher import Dispatcher
from tests.service import wait_for


def test_a_trainer_that_hangs_is_stopped_and_its_run_fails(trained_database, start, monkeypatch):
    service = start(training_stall_seconds=0.3)
    active = service.models()[0]["id"]
    hangs = [sys.executable, "-c", "import time; time.sleep(600)"]
    monkeypatch.setattr(dispatcher, "command_for", lambda _: hangs)
    monkeypatch.setattr(dispatcher, "_POLL_SECONDS", 0.1)
    run = service.start_retrain()
    with Dispatcher(service.ctx).running():
        wait_for(lambda: service.model(run)["status"] == "failed", 60)
    assert "no progress" in service.model(run)["error"]
    assert service.model(active)["active"]
