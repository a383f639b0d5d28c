"""The database answers every read, and takes no more writes."""

import shutil
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from sqlalchemy import event

from app.usecases.maintenance.backup import write_backup
from tests.service import enrollment, refusal


@contextmanager
def limited(db, statement):
    def limit(connection, _):
        connection.execute(statement)
        connection.commit()

    db.engine.dispose()
    event.listen(db.engine, "connect", limit)
    yield
    event.remove(db.engine, "connect", limit)
    db.engine.dispose()


def test_a_server_whose_writes_fail_is_not_ready_until_they_work(empty):
    db = empty.ctx.db
    no_room = "PRAGMA max_page_count=1" if db.is_sqlite else "SET default_transaction_read_only=on"
    with limited(db, no_room):
        for response in (
            empty.send("enroll", enrollment(0), person="sim-0"),
            empty.http.get("/readyz"),
        ):
            assert refusal(response) == (503, "busy")
            assert "disk" in response.json()["detail"] or not db.is_sqlite
    assert empty.http.get("/readyz").status_code == 200
    assert empty.enroll(0)["state"] == "awaiting_model"
    assert empty.count("trial_writes") == 0


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_a_full_disk_shows_before_any_write_has_failed(empty, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    assert refusal(empty.http.get("/readyz")) == (503, "busy")


def test_a_backup_succeeds_although_the_audit_trail_cannot_record_it(empty, tmp_path, caplog):
    db = empty.ctx.db
    no_writes = "PRAGMA query_only=ON" if db.is_sqlite else "SET default_transaction_read_only=on"
    with limited(db, no_writes):
        assert write_backup(db, tmp_path / "backup.zip") == 0
    assert (tmp_path / "backup.zip").exists()
    assert "could not record" in caplog.text
