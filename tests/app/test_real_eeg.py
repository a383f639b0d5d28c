"""Real recordings, as their files, through a real server process at its own threshold."""

import numpy as np

from app.entrypoints.cli.launch import LocalServer
from core.evaluation.probes import cut_probes
from core.evaluation.protocol import load_protocol
from core.readers.reading import read_path
from tests.files import edf_bytes
from tests.service import ADMIN_KEY, Api, http_client


def _add(api, route, rows):
    for row in rows:
        api.answer(route, row.path.read_bytes(), person=row.person, session=row.session)


def _probes(rows):
    return [
        (r.person, edf_bytes(probe)) for r in rows for probe in cut_probes(read_path(r.path), 5)
    ]


def test_people_enrolled_after_training_are_recognised_after_a_restart(real_data, tmp_path):
    protocol = load_protocol(real_data / "eegmmidb.csv")
    enrollments = protocol.with_role("enroll")
    latecomers = enrollments[::3]
    probes = _probes(protocol.with_role("probe"))
    settings = {"admin_key": ADMIN_KEY}

    with LocalServer(tmp_path, settings) as server, http_client(server.url) as http:
        api = Api(http)
        # One impostor attempt after another would be locked out.
        api.set_policy(lockout=False)
        _add(api, "admin/background", protocol.with_role("background"))
        api.wait_for_model(api.start_retrain())
        _add(api, "enroll", [row for row in enrollments if row not in latecomers])

    with LocalServer(tmp_path, settings) as server, http_client(server.url) as http:
        api = Api(http)
        strangers = {row.person for row in latecomers}
        responses = [api.send("identify", probe) for who, probe in probes if who in strangers]
        named = np.mean([bool(response.json().get("person")) for response in responses])

        _add(api, "enroll", latecomers)
        people = [row.person for row in enrollments]
        genuine, impostor = [], []
        for turn, (who, probe) in enumerate(probes):
            others = [person for person in people if person != who]
            impostor.append(api.send("verify", probe, person=others[turn % len(others)]))
            genuine.append(api.send("verify", probe, person=who))
        refused = np.mean([response.status_code != 200 for response in genuine])
        far, accepted = (
            np.mean([response.json()["accepted"] for response in trials if response.is_success])
            for trials in (impostor, genuine)
        )

    print(
        f"FAR {far:.4f}, FRR {1 - accepted:.4f}, strangers named {named:.4f}, refused {refused:.4f}"
    )
    assert refused <= 0.02
    assert far <= 0.02
    assert 1 - accepted <= 0.03
    assert named <= 0.10
