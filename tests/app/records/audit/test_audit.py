import csv
import io

import pytest
from sqlalchemy.exc import DBAPIError

from tests.service import fresh_probe


def test_the_trail_says_who_did_what_with_which_model(service):
    door = service.with_key("verify")
    door.verify(0, headers={"X-Request-ID": "login-7"})
    door.impersonate(0)
    door.send("verify", fresh_probe(0, 1), person="sim-0")
    service.ok("DELETE", "/v1/people/sim-0")
    entries = service.get("/v1/admin/audit", person="sim-0")["items"]
    assert [(entry["action"], entry["outcome"]) for entry in entries] == [
        ("erase", "ok"),
        ("verify", "too_short"),
        ("verify", "no_match"),
        ("verify", "match"),
        ("enroll", "ok"),
    ]
    login = entries[3]
    assert (login["key_id"], login["request_id"]) == (door.get("/v1/key")["id"], "login-7")
    assert login["model"] == service.models()[0]["id"]


@pytest.mark.parametrize("statement", ["UPDATE audit SET outcome = 'ok'", "DELETE FROM audit"])
def test_the_database_refuses_to_change_the_trail(service, statement):
    with pytest.raises(DBAPIError, match="append-only"):
        service.sql(statement)


def test_the_export_has_every_page_and_keeps_names_text(service, monkeypatch):
    monkeypatch.setattr("app.records.audit.trail._EXPORT_PAGE", 3)
    service.enroll(9, person='=HYPERLINK("x","y")')
    text = service.call("GET", "/v1/admin/audit/export").content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert len({row["id"] for row in rows}) == len(rows) == service.count("audit")
    assert rows[0]["person"] == '\'=HYPERLINK("x","y")'


def test_a_tied_key_neither_writes_nor_reads_another_tenants_trail(empty):
    empty.ok("POST", "/v1/admin/galleries", json={"name": "lab"})
    empty.with_key("verify", gallery="lab").send("verify", b"x", person="old", gallery="default")
    assert [e["gallery"] for e in empty.get("/v1/admin/audit", person="old")["items"]] == ["lab"]
    empty.ok("DELETE", "/v1/admin/galleries/lab")
    empty.ok("POST", "/v1/admin/galleries", json={"name": "lab"})
    assert (
        empty.with_key("admin", gallery="lab").get("/v1/admin/audit", person="old")["items"] == []
    )
