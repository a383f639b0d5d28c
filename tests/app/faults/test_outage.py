"""The database goes away, and comes back."""

from contextlib import contextmanager

import pytest
from sqlalchemy import exc

from tests.cable import Cable
from tests.service import at_once, enrollment, fresh_probe, refusal, wait_for

only_postgres = pytest.mark.parametrize("settings", ["postgresql"], indirect=True)


@pytest.fixture
def fragile(trained_database, settings, start):
    """A service, and a block inside which it has no database."""
    if settings.database_url is None:
        service = start()

        @contextmanager
        def moved_away():
            service.ctx.db.engine.dispose()
            away = settings.home.rename(settings.home.with_name("away"))
            yield
            away.rename(settings.home)

        yield service, moved_away
        return

    @contextmanager
    def pulled():
        cable.pull()
        yield
        cable.connected = True

    with Cable(settings.database_url) as cable:
        yield start(database_url=cable.url), pulled


@pytest.fixture
def cable(settings):
    with Cable(settings.database_url) as cable:
        yield cable


def test_an_outage_gives_503_and_ends_without_a_restart(fragile):
    service, outage = fragile
    assert service.verify(0)["accepted"]
    with outage():
        for response in (
            service.send("verify", fresh_probe(0), person="sim-0"),
            service.send("enroll", enrollment(9), person="sim-9"),
            service.http.get("/readyz"),
        ):
            assert refusal(response) == (503, "busy")
            assert "Retry-After" in response.headers
        assert service.http.get("/healthz").is_success
        assert service.http.get("/metrics").is_success
    assert service.verify(0)["accepted"]
    assert service.enroll(9)["state"] == "enrolled"


@only_postgres
def test_a_database_that_falls_silent_gives_503_to_all_who_wait_and_comes_back(cable, start):
    api = start(database_url=cable.url)
    api.get("/v1/key")
    cable.silent = True
    for response in at_once(
        [lambda path=path: api.call("GET", path) for path in ["/v1/key", "/readyz"] * 20]
    ):
        assert refusal(response) == (503, "busy")
    cable.silent = False
    wait_for(lambda: api.http.get("/readyz").is_success)
    assert api.with_key("verify").get("/v1/key")["scopes"] == ["verify"]


@only_postgres
def test_silence_in_the_middle_of_a_transaction_ends_it(cable, start):
    db = start(database_url=cable.url).ctx.db
    with pytest.raises(exc.OperationalError), db.write() as session:
        cable.silent = True
        session.connection().exec_driver_sql("SELECT 1")


@only_postgres
def test_connections_that_a_fail_over_left_dead_are_replaced(cable, start):
    api = start(database_url=cable.url)
    api.get("/v1/key")
    cable.fail_over()
    wait_for(lambda: api.call("GET", "/v1/key").is_success)


@only_postgres
def test_a_slow_statement_is_not_taken_for_silence(cable, start):
    assert start(database_url=cable.url).sql("SELECT 7 FROM pg_sleep(4)") == [(7,)]
