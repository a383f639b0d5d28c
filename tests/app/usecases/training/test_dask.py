"""Training on a real Dask scheduler with two worker processes, all on loopback."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from app.entrypoints.cli.launch import free_port
from app.records.models.store import load_model
from tests.service import wait_for

distributed = pytest.importorskip("distributed", reason="Dask is not installed")


@pytest.fixture
def cluster(tmp_path):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *quiet], stderr=subprocess.DEVNULL
        )
        for command in (["scheduler", "--port", str(port)], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, {process.pid: process for process in processes[1:]}
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _arrays(service, model_id):
    with service.ctx.db.read() as session:
        model = load_model(session, service.ctx.vault, model_id)
    return {"shared": model.shared_arrays(), **model.cohort}


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_dask_trains_the_local_model_even_when_a_worker_is_killed(service, start, cluster):
    client, workers = cluster
    pid_of = client.run(os.getpid)
    local = _arrays(service, service.models()[0]["id"])
    on_dask = start(dask_scheduler=client.scheduler.address)

    def kill_a_busy_worker():
        [address, *_] = wait_for(lambda: [a for a, tasks in client.processing().items() if tasks])
        workers[pid_of[address]].kill()

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    wounded = on_dask.retrain()["id"]
    killer.join()
    assert len(client.nthreads()) == 1
    np.testing.assert_equal(_arrays(service, wounded), local)
    np.testing.assert_equal(_arrays(service, on_dask.retrain()["id"]), local)


def test_an_absent_scheduler_fails_the_run_with_its_cause(service, start, monkeypatch):
    monkeypatch.setattr("app.platform.parallel._CONNECT_SECONDS", 0.2)
    lonely = start(dask_scheduler=f"tcp://127.0.0.1:{free_port()}")
    run = lonely.start_retrain()
    lonely.train_queued()
    assert "No Dask scheduler answers" in lonely.model(run)["error"]
