import time

import pytest
from sqlalchemy.exc import DBAPIError

from app.platform.db.base import new_id
from app.records.models.tables import StoredModel
from app.usecases.maintenance.housekeeping import Housekeeper

DAY = 24 * 3600


def _add_history(service):
    """Entries of 40 to 36 days ago, and four old runs, of which the oldest is active."""
    with service.ctx.db.write() as session:
        runs = [
            StoredModel(id=new_id(), gallery="default", status=status, created_at=age)
            for age, status in enumerate(["ready", "ready", "ready", "failed"])
        ]
        for run in runs:
            run.method, run.features, run.params, run.wrapped_key = "x", "x", {}, b""
            run.activate = "always"
        session.add_all(runs)
        ids = [run.id for run in runs]
    service.sql("UPDATE galleries SET active_model = :id", id=ids[0])
    for age in range(36, 41):
        service.sql(
            "INSERT INTO audit (id, time, action, outcome) VALUES (:id, :time, 'verify', 'match')",
            id=-age,
            time=time.time() - age * DAY,
        )
    return ids


def test_by_default_nothing_is_deleted(empty):
    _add_history(empty)
    before = empty.count("models"), empty.count("audit")
    Housekeeper(empty.ctx).run_due_tasks()
    assert (empty.count("models"), empty.count("audit")) == before


def test_retention_deletes_what_is_too_old_and_says_so(start, monkeypatch):
    monkeypatch.setattr("app.records.audit.pruning._BATCH", 2)
    service = start(keep_models=1, keep_audit_days=36.5)
    active, surplus, newest, failed = _add_history(service)
    for _ in range(2):
        Housekeeper(service.ctx).run_due_tasks()
    assert {id for (id,) in service.sql("SELECT id FROM models")} == {active, newest, failed}
    assert service.sql("SELECT action, model FROM audit ORDER BY id") == [
        ("verify", None),
        ("create_key", None),
        ("delete_model", surplus),
        ("prune_audit", None),
    ]
    with pytest.raises(DBAPIError, match="append-only"):
        service.sql("DELETE FROM audit WHERE id < 0")


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_someone_erased_during_a_backup_leaves_the_files_after_it(empty, settings):
    housekeeper = Housekeeper(empty.ctx)
    housekeeper.run_due_tasks()
    empty.enroll(0)
    [(key,)] = empty.sql("SELECT wrapped_key FROM people")

    def is_in_the_files():
        return any(key in file.read_bytes() for file in settings.home.glob("eegauth.db*"))

    with empty.ctx.db.snapshot() as backup:
        backup.exec_driver_sql("SELECT * FROM people").all()
        empty.ok("DELETE", "/v1/people/sim-0")
        housekeeper.run_due_tasks()
    assert is_in_the_files()
    housekeeper.run_due_tasks()
    assert not is_in_the_files()
