import pytest

from app.platform.db.engine import open_database
from app.usecases.integrity.check import check
from app.usecases.maintenance.backup import restore_backup, write_backup
from tests.app.conftest import settings_for
from tests.service import enrollment, fresh_probe, refusal

OF_SIM_0 = "person_id = (SELECT id FROM people WHERE name = 'sim-0')"
COLUMNS = {
    "key": ("people", "wrapped_key", "name = 'sim-0'"),
    "recording": ("recordings", "signal", OF_SIM_0),
    "template": ("templates", "enrolled", OF_SIM_0),
    "index vector": ("templates", "index_vector", OF_SIM_0),
    "cohort entry": ("cohort_entries", "arrays", OF_SIM_0),
    "sketch": ("sketches", "sketch", OF_SIM_0),
}


def flip(service, table, column, where):
    [(value,)] = service.sql(f"SELECT {column} FROM {table} WHERE {where}")
    flipped = bytes(value[:-1]) + bytes([bytes(value)[-1] ^ 1])
    service.sql(f"UPDATE {table} SET {column} = :value WHERE {where}", value=flipped)


def told(service):
    entries = service.get("/v1/admin/audit", action="damage")["items"]
    return [(each["person"], each["target"].split("/")[0], each["outcome"]) for each in entries]


@pytest.mark.parametrize("kind", ["key", "template", "index vector", "cohort entry"])
def test_other_people_log_in_and_enroll_beside_a_damaged_row(service, kind):
    flip(service, *COLUMNS[kind])
    assert service.verify(1)["accepted"]
    assert service.identify(fresh_probe(2))["person"] == "sim-2"
    assert service.enroll(9)["state"] == "enrolled"
    assert [each[:2] for each in told(service)] == [("sim-0", COLUMNS[kind][0])]
    if kind != "key":
        assert service.identify(fresh_probe(0))["person"] == "sim-0"


def test_a_damaged_sketch_is_made_again_from_its_recording(service):
    flip(service, *COLUMNS["sketch"])
    assert service.verify(0, enrollment(0))["reason"] == "replay"
    assert told(service) == [("sim-0", "sketches", "rebuilt")]


def test_a_retrain_goes_on_without_a_damaged_recording_and_the_admin_is_told(service):
    flip(service, *COLUMNS["recording"])
    assert service.retrain()["active"]
    assert service.verify(1)["accepted"]
    assert refusal(service.send("verify", fresh_probe(0), person="sim-0")) == (409, "not_enrolled")
    assert "'sim-0'" in service.get("/v1/admin/galleries/default")["warnings"][-1]
    [recording] = service.get("/v1/people/sim-0")["recordings"]
    assert recording["damaged"]

    service.enroll(0)
    service.ok("DELETE", f"/v1/admin/recordings/{recording['id']}")
    assert service.verify(0)["accepted"]
    assert service.get("/v1/people/sim-0")["damaged"] is None


def test_a_person_with_a_damaged_key_can_be_erased_and_enrolled_again(service):
    flip(service, *COLUMNS["key"])
    assert service.retrain()["active"]
    assert refusal(service.send("verify", fresh_probe(0), person="sim-0")) == (503, "undecryptable")
    assert "erase them" in service.get("/v1/people/sim-0")["damaged"]
    service.ok("DELETE", "/v1/people/sim-0")
    service.enroll(0)
    assert service.verify(0)["accepted"]


def test_a_damaged_model_is_replaced(service):
    flip(service, "model_arrays", "arrays", "1 = 1")
    assert refusal(service.send("verify", fresh_probe(0), person="sim-0")) == (409, "no_model")
    service.train_queued()
    assert [model["status"] for model in service.models()] == ["ready", "failed"]
    assert service.verify(0)["accepted"]


def test_the_check_names_every_damaged_row_and_changes_nothing_unless_asked(service):
    assert check(service.ctx).damage == []
    kinds = ["recording", "template", "cohort entry", "sketch"]
    for kind in kinds:
        flip(service, *COLUMNS[kind])
    found = [(each.person, each.row.split("/")[0]) for each in check(service.ctx).damage]
    assert found == [("sim-0", COLUMNS[kind][0]) for kind in kinds]
    assert told(service) == []

    check(service.ctx, repair=True)
    [left] = check(service.ctx).damage
    assert left.row.startswith("recordings/")


def test_a_row_that_was_put_right_returns_to_use(service):
    flip(service, *COLUMNS["key"])
    check(service.ctx, repair=True)
    flip(service, *COLUMNS["key"])
    check(service.ctx, repair=True)
    assert service.get("/v1/people/sim-0")["damaged"] is None
    assert service.verify(0)["accepted"]


def test_the_check_covers_captures(service):
    opened = service.ok("POST", "/v1/captures", json={"person": "sim-0", "purpose": "verify"})
    flip(service, "captures", "wrapped_key", "1 = 1")
    assert [each.row for each in check(service.ctx).damage] == [f"captures/{opened['id']}"]


def test_a_person_stays_damaged_until_their_last_damaged_recording_is_deleted(service):
    service.enroll(0, enrollment(0, take=1))
    ids = [each["id"] for each in service.get("/v1/people/sim-0")["recordings"]]
    for each in ids:
        flip(service, "recordings", "signal", f"id = '{each}'")
    check(service.ctx, repair=True)
    service.enroll(0, enrollment(0, take=2))
    for each in ids:
        assert service.get("/v1/people/sim-0")["damaged"]
        service.ok("DELETE", f"/v1/admin/recordings/{each}")
    assert service.get("/v1/people/sim-0")["damaged"] is None


def test_damaged_json_harms_no_one_else_and_is_rebuilt(service, start, tmp_path):
    key = service.with_key("verify")
    shown = ("/v1/admin/galleries", "/v1/admin/models", "/v1/people/sim-0")
    before = [service.get(path) for path in shown]
    # PostgreSQL takes only what parses. On SQLite it need not even be UTF-8.
    junk = "CAST(x'5bff22' AS TEXT)" if service.ctx.db.is_sqlite else "'7'"
    damage = {
        "api_keys": ("scopes", "name = 'test'"),
        "galleries": ("channels params return_origins", "1 = 1"),
        "models": ("params validation warnings", "1 = 1"),
        "recordings": ("bad_channels", OF_SIM_0),
    }
    for table, (columns, where) in damage.items():
        for column in columns.split():
            service.sql(f"UPDATE {table} SET {column} = {junk} WHERE {where}")

    assert refusal(key.call("GET", "/v1/key")) == (401, "unauthenticated")
    assert refusal(service.send("enroll", enrollment(9), person="new")) == (503, "undecryptable")
    assert "--repair" in service.get("/v1/admin/galleries/default")["warnings"][-1]
    for path in (*shown, "/v1/admin/keys", "/v1/people", "/metrics"):
        assert service.call("GET", path).status_code == 200, path
    assert service.verify(1)["accepted"]

    write_backup(service.ctx.db, tmp_path / "backup.zip")
    other = settings_for(tmp_path / "restored")
    with open_database(other) as database:
        restore_backup(database, other, tmp_path / "backup.zip")
    assert len(check(start(**dict(other)).ctx).damage) == 8

    assert len(check(service.ctx, repair=True).damage) == 8
    assert check(service.ctx).damage == []
    after = [service.get(path) for path in shown]
    for old, new in zip(before[:2], after[:2], strict=True):
        assert new["items"][0].pop("params")["spheres"] == 3  # the defaults are now spelt out
        del old["items"][0]["params"]
    assert after == before
    assert service.get("/v1/admin/keys")["items"][-1]["revoked_at"]
