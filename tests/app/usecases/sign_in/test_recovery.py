import io
import json
import zipfile

import pytest

from tests.service import at_once, refusal
from tests.sign_in import audited, issue_codes

on_sqlite = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
STATE = "/v1/admin/people/sim-0/recovery-codes"


def check(api, code, person="sim-0"):
    return api.call("POST", "/v1/recover", json={"person": person, "code": code})


@on_sqlite
def test_a_code_works_once_however_it_is_typed_and_only_for_its_person(service):
    codes = issue_codes(service, "sim-0")
    issue_codes(service, "sim-1")
    assert not check(service, codes[0], "sim-1").json()["accepted"]
    assert not check(service, codes[0], "sim-2").json()["accepted"]
    assert refusal(check(service, codes[0], "nobody")) == (404, "unknown_person")
    typed = f" {codes[0].lower().replace('-', ' ').replace('0', 'o').replace('1', 'l')} "
    answer = check(service, typed).json()
    assert (answer["accepted"], answer["remaining"]) == (True, 9)
    assert not check(service, codes[0]).json()["accepted"]
    issue_codes(service, "sim-0")
    assert not check(service, codes[1]).json()["accepted"]
    assert audited(service, "recover") == ["no_match"] * 2 + ["match"] + ["no_match"] * 2
    assert len(audited(service, "issue_recovery_codes")) == 3


def test_tries_at_once_are_all_counted(service):
    codes = issue_codes(service, "sim-0")
    answers = at_once([lambda: check(service, codes[0])] * 4)
    assert sum(answer.json()["accepted"] for answer in answers) == 1
    issue_codes(service, "sim-0")
    answers = at_once([lambda: check(service, "wrong")] * 8)
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [429] * 3


@on_sqlite
def test_wrong_codes_are_limited_over_all_sign_ins_and_the_api(app, service):
    codes = issue_codes(service, "sim-0")
    for _ in range(4):
        assert app.visit("sim-0").come_back().recover("wrong").shows(200, "is wrong")
    check(service, "wrong")
    assert refusal(check(service, codes[0])) == (429, "locked")
    assert app.visit("sim-0").come_back().recover(codes[0]).shows(429, "Wait 1 minute,")
    assert service.get(STATE)["locked_until"]
    assert audited(service, "recover")[-2:] == ["locked", "locked"]

    service.sql("UPDATE recovery_codes SET delayed_until = 1, failures = 5000")
    check(service, "wrong")
    assert check(service, codes[0]).json()["retry_after"] == pytest.approx(3600, abs=30)
    service.sql("UPDATE recovery_codes SET delayed_until = 1")
    service.sql("UPDATE people SET failures = 50")
    assert check(service, codes[0]).json()["accepted"]
    assert not service.get("/v1/people/sim-0")["locked"]


@on_sqlite
def test_an_application_may_issue_the_first_codes_only(service):
    first = "/v1/people/sim-0/recovery-codes"
    enroller, verifier = service.with_key("enroll"), service.with_key("verify")
    limited = service.with_key("admin", new_people_only=True)
    for api, route in ((verifier, first), (limited, first), (limited, STATE), (enroller, STATE)):
        assert refusal(api.call("POST", route)) == (403, "forbidden")
    [code, *_] = enroller.ok("POST", first)["codes"]
    assert refusal(enroller.call("POST", first)) == (409, "conflict")
    assert refusal(check(enroller, code)) == (403, "forbidden")
    assert check(verifier, code).json()["accepted"]


@on_sqlite
def test_the_export_tells_of_codes_and_sign_ins_but_holds_no_code(app, service):
    codes = issue_codes(service, "sim-0")
    app.visit("sim-0").come_back().recover(codes[0])
    archive = service.call("GET", "/v1/admin/people/sim-0/export").content
    exported = json.loads(zipfile.ZipFile(io.BytesIO(archive)).read("sign-in.json"))
    assert exported["recovery_codes"]["remaining"] == service.get(STATE)["remaining"] == 9
    assert exported["sign_ins"][0]["claims"]["email"] == "zoë@example.org"
    assert codes[1].encode() not in archive
