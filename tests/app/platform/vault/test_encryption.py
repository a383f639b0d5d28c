import stat
import sys

import pytest
from sqlalchemy import LargeBinary

from app.platform.db.engine import open_database
from app.platform.errors import CannotStart
from app.platform.settings import Settings, load_settings
from app.platform.vault.master_key import key_file
from app.records.tables import METADATA
from app.usecases.maintenance.rotation import rotate
from app.usecases.training import retrain as training
from app.usecases.training import runs
from core.common.arrays import pack
from tests.service import enrollment, fresh_probe, refusal


def _rotate(settings, **other):
    settings = Settings(**dict(settings) | other)
    with open_database(settings) as database:
        return rotate(database, settings)


def test_no_binary_column_holds_readable_arrays(service):
    magic = pack({})[:4]
    values = [
        bytes(value)
        for table in METADATA.sorted_tables
        for column in table.columns
        if isinstance(column.type, LargeBinary)
        for (value,) in service.sql(f"SELECT {column.name} FROM {table.name}")
        if value
    ]
    assert len(values) > 40
    assert not any(magic in value[:32] or bytes(8) in value for value in values)


def test_a_template_copied_to_another_person_lets_no_one_in(service):
    of = "person_id = (SELECT id FROM people WHERE name = '{}')".format
    service.sql(
        f"UPDATE templates SET enrolled = (SELECT enrolled FROM templates WHERE {of('sim-1')}) "
        f"WHERE {of('sim-0')}"
    )
    assert not service.verify(0, fresh_probe(1))["accepted"]


def test_a_renamed_row_does_not_open(service):
    service.sql("UPDATE people SET name = 'boss' WHERE name = 'sim-1'")
    assert refusal(service.send("verify", fresh_probe(1), person="boss")) == (503, "undecryptable")


@pytest.mark.parametrize(("key", "fault"), [("another", "wrong"), (None, "missing")])
def test_a_wrong_or_missing_key_stops_the_start_and_harms_nothing(
    trained_database, settings, start, key, fault
):
    with pytest.raises(CannotStart, match=fault):
        start(master_key=key)
    assert not key_file(settings).exists()
    assert start().verify(0)["accepted"]


def test_after_a_rotation_only_the_new_key_works(service, settings, start):
    _rotate(settings, new_master_key="successor")
    assert refusal(service.http.get("/readyz")) == (503, "undecryptable")
    assert service.send("enroll", enrollment(9), person="sim-9").status_code == 503
    with pytest.raises(CannotStart, match="wrong"):
        start()
    restarted = start(master_key="successor")
    restarted.retrain()
    assert restarted.verify(0)["accepted"]


def test_a_generated_key_is_private_and_survives_a_rotation_that_is_cut_off(
    settings, start, monkeypatch
):
    start(master_key=None).enroll(0)
    first = key_file(settings).read_text()
    if sys.platform != "win32":
        assert stat.S_IMODE(key_file(settings).stat().st_mode) == 0o600

    def crash(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("pathlib.Path.replace", crash)
        _rotate(settings, master_key=None)
    assert start(master_key=None).call("GET", "/v1/admin/people/sim-0/export").is_success

    second = key_file(settings).with_suffix(".key.new").read_text()
    assert _rotate(settings, master_key=None).read_text() == second
    assert key_file(settings).read_text() not in (first, second)
    assert start(master_key=None).call("GET", "/v1/admin/people/sim-0/export").is_success


def test_a_blank_master_key_is_refused(monkeypatch):
    monkeypatch.setenv("EEGAUTH_NEW_MASTER_KEY", " ")
    with pytest.raises(CannotStart, match="EEGAUTH_NEW_MASTER_KEY: must not be blank"):
        load_settings()


def test_a_run_that_a_rotation_cuts_off_is_resumed(service, settings, start):
    run = service.start_retrain()
    claim = runs.claim_next(service.ctx.db)
    _rotate(settings, new_master_key="successor")
    training.carry_out(service.ctx, claim)
    runs.release(service.ctx.db, claim)
    restarted = start(master_key="successor")
    restarted.train_queued()
    assert restarted.model(run)["active"]
