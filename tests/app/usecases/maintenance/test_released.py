"""What users stored with each release opens, whole, and scores as it did."""

import json
import zipfile
from pathlib import Path

import pytest

from app.platform.db.engine import open_database
from app.usecases.integrity.check import check
from app.usecases.maintenance.backup import restore_backup

RELEASES = sorted((Path(__file__).parents[3] / "released").glob("simulated-v*"))


def test_there_is_a_stored_release():
    assert RELEASES


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_release_opens_and_verifies(folder, settings, start):
    with open_database(settings) as database:
        assert restore_backup(database, settings, folder / "backup.zip") == 7
    service = start()
    with zipfile.ZipFile(folder / "backup.zip") as archive:
        rows = json.loads(archive.read("manifest.json"))["rows"]
    for table in ("people", "recordings", "templates", "sketches", "models", "cohort_entries"):
        assert service.count(table) == rows[table] > 0
    for table in rows.keys() - {"audit"}:
        assert service.count(table) == rows[table]
    assert check(service.ctx).damage == []

    lab = service.with_key("admin", gallery="simulated")
    spent, genuine, impostor = (
        (folder / f"{name}.edf").read_bytes() for name in ("spent", "genuine", "impostor")
    )
    scores = json.loads((folder / "expected.json").read_text())["scores"]
    stored_template = lab.verify(0, spent)
    assert stored_template["reason"] == "replay"
    assert stored_template["score"] == pytest.approx(scores[stored_template["model"]], rel=0.01)
    for model_id, score in scores.items():
        lab.ok("POST", f"/v1/admin/models/{model_id}/activate")
        assert lab.verify(0, spent)["score"] == pytest.approx(score, rel=0.02, abs=0.02)

    assert lab.verify(0, impostor)["reason"] == "no_match"
    assert lab.identify(impostor)["candidates"][0]["person"] == "sim-1"
    assert lab.verify(0, genuine)["accepted"]
    assert service.retrain(gallery="simulated")["active"]


def test_a_gallery_of_the_first_release_has_no_ceiling_and_says_so(settings, start):
    with open_database(settings) as database:
        restore_backup(database, settings, RELEASES[0] / "backup.zip")
    gallery = start().get("/v1/admin/galleries/simulated")
    assert gallery["max_far"] is None
    assert gallery["grade"] in ("unfit", "unproven")
    assert "no max_far" in gallery["warnings"][0]


@pytest.mark.parametrize("folder", RELEASES[2:], ids=lambda folder: folder.name)
def test_stored_thresholds_clients_and_recovery_codes_keep_working(folder, settings, start):
    with open_database(settings) as database:
        restore_backup(database, settings, folder / "backup.zip")
    lab = start().with_key("admin", gallery="simulated")
    expected = json.loads((folder / "expected.json").read_text())
    thresholds = {each["person"]: each["threshold"] for each in lab.get("/v1/people")["items"]}
    assert thresholds == pytest.approx(expected["thresholds"])

    stored = expected["sign_in"]
    published = lab.get("/oidc/keys")["keys"]
    assert all(key in published for key in stored["signing_keys"])
    form = {"grant_type": "authorization_code", "code": "none", "code_verifier": "v" * 43}
    refused = lab.http.post("/oidc/token", data=form, auth=tuple(stored["client"]))
    assert refused.json()["error"] == "invalid_grant", "the client is known, its code is not"
    code = {"person": "sim-0", "code": stored["recovery_code"]}
    assert lab.ok("POST", "/v1/recover", json=code)["accepted"]
