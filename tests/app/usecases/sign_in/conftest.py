import secrets

import pytest

from app.usecases.sign_in import signing
from tests.app.conftest import in_process, settings_for
from tests.sign_in import Application, Upstream


@pytest.fixture
def new_upstream():
    started = []
    yield lambda: started.append(Upstream()) or started[-1]
    for each in started:
        each.stop()


@pytest.fixture
def upstream(new_upstream):
    return new_upstream()


@pytest.fixture
def app(service, upstream):
    """It requires the headset, of sim-0 to sim-7."""
    return Application(service, upstream)


@pytest.fixture(scope="session")
def modelless(tmp_path_factory):
    """One service for all tests of the bare protocol. No one enrolls in it."""
    with in_process(settings_for(tmp_path_factory.mktemp("protocol"))) as service:
        yield service


@pytest.fixture
def trial(modelless, upstream):
    """In a gallery of its own."""
    gallery = secrets.token_hex(8)
    modelless.ok("POST", "/v1/admin/galleries", json={"name": gallery})
    return Application(modelless, upstream, "trial", gallery=gallery)


@pytest.fixture(scope="session")
def _one_rsa_key():
    return signing.RSAKey.generate_key(2048)


@pytest.fixture(autouse=True)
def _first_key_is_ready_made(_one_rsa_key, monkeypatch):
    """Making one takes longer than most of these tests."""
    spare, generate = [_one_rsa_key], signing._generate
    monkeypatch.setattr(signing, "_generate", lambda: spare.pop() if spare else generate())
