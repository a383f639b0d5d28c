"""Adds a folder of simulated data in today's storage format: `python -m tests.released.freeze N`.

Run it once per storage version. An existing folder is what users hold, so it is never rewritten.
"""

import json
import sys
import tempfile
from pathlib import Path

from app.usecases.maintenance.backup import write_backup
from core.recognition.catalogue import FEATURE_SETS
from core.signal.simulation import simulate
from tests.app.conftest import in_process, settings_for
from tests.files import edf_bytes

CHANNELS = ("C3", "C4", "O1", "O2")


def _edf(number, seconds, take, day=0):
    return edf_bytes(simulate(number, seconds, take, day=day, channels=CHANNELS))


def _add_a_newcomer(lab):
    """Fills the tables of look-alikes and misfiled recordings. Backups hold no captures."""
    lab.enroll(6, _edf(6, 15, 0))
    lab.with_key("enroll", "erase", new_people_only=True)


def _add_sign_in(lab):
    """Gives the secrets that must go on working."""
    upstream = {"issuer": "https://login.example.com", "client_id": "eegauth", "client_secret": "s"}
    client = {"name": "Payroll", "redirect_uris": ["https://app.example.com/cb"], "mode": "trial"}
    client = lab.ok("POST", "/v1/admin/oidc/clients", json=client | {"upstream": upstream})
    return {
        "client": [client["client_id"], client["client_secret"]],
        "signing_keys": lab.get("/oidc/keys")["keys"],
        "recovery_code": lab.ok("POST", "/v1/admin/people/sim-0/recovery-codes")["codes"][0],
    }


def freeze(folder):
    folder.mkdir()
    probes = {"spent": _edf(0, 5, 1), "genuine": _edf(0, 5, 2), "impostor": _edf(1, 5, 2)}
    with tempfile.TemporaryDirectory() as home, in_process(settings_for(Path(home))) as service:
        gallery = {"name": "simulated", "enroll_seconds": 10, "lockout": False}
        policy = {"adapt_templates": True, "wiring": CHANNELS}
        service.ok("POST", "/v1/admin/galleries", json=gallery | policy)
        lab = service.with_key("admin", gallery="simulated")
        for number in range(6):
            lab.enroll(number, _edf(number, 15, 0), session="day 1")
            if number >= 2:
                lab.enroll(number, _edf(number, 15, 3, day=1), session="day 2")
        lab.answer("admin/background", _edf(6, 15, 0), person="sim-6")
        service.train_queued()
        default = lab.models()[0]["id"]
        assert lab.verify(0, probes["spent"])["accepted"]
        assert service.count("recordings WHERE role = 'adaptation'") == 1
        _add_a_newcomer(lab)
        for features in FEATURE_SETS:
            service.retrain(gallery="simulated", method="gmm-map", features=features)

        scores = {}
        for model in lab.models():
            lab.ok("POST", f"/v1/admin/models/{model['id']}/activate")
            scores[model["id"]] = lab.verify(0, probes["spent"])["score"]
        assert model["id"] == default
        people = lab.get("/v1/people")["items"]
        thresholds = {each["person"]: each["threshold"] for each in people}
        expected = {"scores": scores, "thresholds": thresholds, "sign_in": _add_sign_in(lab)}
        write_backup(service.ctx.db, folder / "backup.zip")
    for name, content in probes.items():
        (folder / f"{name}.edf").write_bytes(content)
    (folder / "expected.json").write_text(json.dumps(expected, indent=2) + "\n")


if __name__ == "__main__":
    freeze(Path(__file__).with_name(f"simulated-v{sys.argv[1]}"))
