import io
import json
import zipfile

from tests.service import enrollment, fresh_probe, refusal

PERSONAL_TABLES = ("recordings", "templates", "sketches", "cohort_entries", "kept_answers")


def test_erasing_removes_a_person_from_every_table_and_every_kept_model(service):
    first = service.models()[0]["id"]
    service.retrain()
    service.verify(0, headers={"Idempotency-Key": "1"})
    assert service.identify(fresh_probe(0))["person"] == "sim-0"
    [(person_id,)] = service.sql("SELECT id FROM people WHERE name = 'sim-0'")

    def rows():
        return [
            service.sql(f"SELECT count(*) FROM {table} WHERE person_id = :id", id=person_id)[0][0]
            for table in PERSONAL_TABLES
        ]

    assert rows() == [1, 2, 3, 2, 1]
    service.ok("DELETE", "/v1/people/sim-0")
    assert rows() == [0] * 5
    assert refusal(service.call("GET", "/v1/people/sim-0")) == (404, "unknown_person")
    assert "sim-0" not in str(service.identify(fresh_probe(0), top=100))

    assert "erased" in service.ok("POST", f"/v1/admin/models/{first}/activate")["warnings"][-1]
    assert "sim-0" not in str(service.identify(fresh_probe(0), top=100))
    assert service.verify(1)["accepted"]


def test_an_erased_persons_key_is_gone_from_the_sqlite_files(start):
    service = start(database_url=None)
    service.enroll(0)
    [(key,)] = service.sql("SELECT wrapped_key FROM people")

    def on_disk():
        return any(key in file.read_bytes() for file in service.ctx.settings.home.iterdir())

    assert on_disk()
    service.ok("DELETE", "/v1/people/sim-0")
    assert not on_disk()


def test_deleting_a_wrong_recording_takes_it_out_of_the_template(service):
    wrong = service.enroll(0, enrollment(30, 120))["recording"]
    assert service.verify(0, fresh_probe(30))["accepted"]
    service.ok("DELETE", f"/v1/admin/recordings/{wrong}")
    assert not service.verify(0, fresh_probe(30))["accepted"]
    assert service.verify(0)["accepted"]
    again = service.call("DELETE", f"/v1/admin/recordings/{wrong}")
    assert refusal(again) == (404, "unknown_recording")


def test_deleting_recordings_un_enrolls_and_then_removes_the_person(service):
    halves = [service.enroll(9, enrollment(9, 20, take))["recording"] for take in range(2)]
    assert service.identify(fresh_probe(9))["person"] == "sim-9"
    service.ok("DELETE", f"/v1/admin/recordings/{halves[0]}")
    assert service.get("/v1/people/sim-9")["state"] == "enrolling"
    assert "sim-9" not in str(service.identify(fresh_probe(9), top=100))
    service.ok("DELETE", f"/v1/admin/recordings/{halves[1]}")
    assert refusal(service.call("GET", "/v1/people/sim-9")) == (404, "unknown_person")


def test_an_export_holds_everything_in_forms_that_can_be_read(service):
    service.verify(0)
    archive = zipfile.ZipFile(
        io.BytesIO(service.call("GET", "/v1/admin/people/sim-0/export").content)
    )
    kinds = {name.partition("/")[0] for name in archive.namelist()}
    assert kinds == {
        "person.json",
        "audit.json",
        "captures.json",
        "sign-in.json",
        "recordings",
        "templates",
        "spheres",
        "sketches.npz",
    }
    assert [e["action"] for e in json.loads(archive.read("audit.json"))] == ["enroll", "verify"]
    [recording] = json.loads(archive.read("person.json"))["recordings"]
    signal = archive.read(f"recordings/{recording['id']}.npz")
    assert service.identify(signal)["candidates"][0]["person"] == "sim-0"


def test_a_gallery_that_would_be_overlooked_erases_no_one(service):
    for options in ({"json": {"gallery": "lab"}}, {"params": {"galery": "lab"}}):
        response = service.call("DELETE", "/v1/people/sim-0", **options)
        assert refusal(response) == (422, "invalid_request")
    assert service.count("people") == 8


def test_a_model_that_loses_a_quarter_of_its_people_is_replaced(service):
    service.enroll(8)
    for number, models in ((0, 1), (1, 1), (2, 2)):
        service.ok("DELETE", f"/v1/people/sim-{number}")
        assert len(service.models()) == models
    service.train_queued()
    assert service.models()[0]["active"]
