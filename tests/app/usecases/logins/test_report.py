import time
from datetime import UTC, datetime

from app.platform.db.engine import open_database
from app.usecases.maintenance.backup import restore_backup
from tests.app.usecases.maintenance.test_released import RELEASES
from tests.service import refusal
from tests.streaming import IMPOSTOR, LiveCapture, fresh_signal

DAY = 86_400
COUNTS = ("attempts", "rejected", "confirmed", "confirmed_rejected")


def report(service):
    return service.get("/v1/admin/logins")


def counts(entry):
    return tuple(entry[name] for name in COUNTS)


def audit(service, days_ago, person, *outcomes, gallery="default"):
    for outcome in outcomes:
        service.sql(
            "INSERT INTO audit (time, action, gallery, person, outcome) "
            "VALUES (:time, 'verify', :gallery, :person, :outcome)",
            time=(time.time() // DAY - days_ago + 0.9) * DAY,
            gallery=gallery,
            person=person,
            outcome=outcome,
        )


def test_rejections_are_counted_by_day_and_by_person_with_the_step_that_helps(service):
    long_ago = {"time": time.time() - 100 * DAY}
    service.sql("UPDATE galleries SET created_at = :time", **long_ago)
    service.sql("UPDATE people SET created_at = :time WHERE name <> 'sim-4'", **long_ago)
    audit(service, 200, "sim-0", "no_match")
    audit(service, 40, "sim-0", *["no_match"] * 3)
    audit(service, 2, "sim-0", "no_match", gallery="other")
    audit(service, 2, "sim-1", "no_match", "no_match", "replay", "locked")
    audit(service, 2, "sim-2", *["no_match"] * 4, "match")
    audit(service, 2, "sim-3", *["no_match"] * 3, *["match"] * 7)
    audit(service, 2, "sim-4", *["no_match"] * 3)
    capture = LiveCapture(service, 1, keep=True)
    capture.send(fresh_signal(IMPOSTOR))
    assert capture.confirm().is_success

    found = report(service)
    assert [counts(day) for day in found["days"]] == [(3, 3, 0, 0), (20, 12, 0, 0), (1, 1, 1, 1)]
    two_days_ago = datetime.fromtimestamp(time.time() - 2 * DAY, UTC).date()
    assert found["days"][1]["day"] == two_days_ago.isoformat()
    unconfirmed, confirmed = found["often_rejected"]
    assert (unconfirmed["person"], counts(unconfirmed)) == ("sim-2", (5, 4, 0, 0))
    assert "someone else" in unconfirmed["advice"]
    assert (confirmed["person"], counts(confirmed)) == ("sim-1", (3, 3, 1, 1))
    assert confirmed["advice"].startswith("Enroll them on another day")

    service.ok("DELETE", "/v1/people/sim-2")
    assert [each["person"] for each in report(service)["often_rejected"]] == ["sim-1"]
    forbidden = service.with_key("verify").call("GET", "/v1/admin/logins")
    assert refusal(forbidden) == (403, "forbidden")


def test_past_thresholds_outlast_their_models_and_an_own_threshold_is_listed(service):
    [first] = service.models()
    second = service.retrain(target_far=0.01, activate="always")
    service.ok("POST", f"/v1/admin/models/{first['id']}/activate")
    service.ok("DELETE", f"/v1/admin/models/{second['id']}")
    past = [(each["model"], each["threshold"]) for each in report(service)["thresholds"]]
    assert past == [(model["id"], model["threshold"]) for model in (first, second, first)]

    service.sql(
        "INSERT INTO easily_matched (model_id, person_id, threshold) "
        "SELECT :model, id, 99 FROM people WHERE name = 'sim-3'",
        model=first["id"],
    )
    [own] = report(service)["own_thresholds"]
    assert (own["person"], own["threshold"], own["sessions"]) == ("sim-3", 99, 1)
    people = service.get("/v1/people")["items"]
    assert [(each["threshold"], each["own_threshold"]) for each in people[2:4]] == [
        (first["threshold"], False),
        (99, True),
    ]


def test_a_stored_gallery_starts_with_the_thresholds_of_its_models(settings, start):
    with open_database(settings) as database:
        restore_backup(database, settings, RELEASES[1] / "backup.zip")
    lab = start().with_key("admin", gallery="simulated")
    [active] = [model for model in lab.models() if model["active"]]
    last = report(lab)["thresholds"][-1]
    assert (last["model"], last["threshold"]) == (active["id"], active["threshold"])
