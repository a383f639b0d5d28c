"""Galleries of simulated people on the shared live server."""

import secrets
from functools import cache

from core.signal.simulation import simulate
from eegauth import Client
from tests.files import edf_bytes
from tests.service import enrollment
from tests.takes import next_take


def fresh(person, seconds=5, **how):
    """Signal that no test has used, so that it is never a replay."""
    return simulate(person, seconds, next_take(), **how)


def fresh_file(path, person, seconds=5):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(edf_bytes(fresh(person, seconds)))
    return path


def new_gallery(server, **settings):
    with Client(server.url, server.key) as client:
        return client.create_gallery(f"test-{secrets.token_hex(4)}", **settings).name


@cache
def trained_gallery(server):
    """Holds sim-0 to sim-5 and a model. Tests may add to it, but take nothing away."""
    name = new_gallery(server)
    with Client(server.url, server.key, gallery=name) as client:
        for person in range(6):
            client.enroll(f"sim-{person}", enrollment(person))
        client.wait_for_model(client.list_models()[0].id, timeout=300)
    return name
