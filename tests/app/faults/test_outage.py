"""The database goes away, and comes back."""

import socket
import threading
from contextlib import contextmanager, suppress

import pytest
from sqlalchemy import make_url

from tests.service import enrollment, fresh_probe, refusal


class Cable:
    """Carries connections from a loopback port to PostgreSQL, until it is pulled."""

    def __init__(self, host, port):
        self._target = (host, port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends = []
        self.port = self._listener.getsockname()[1]
        self.connected = True
        threading.Thread(target=self._accept, daemon=True).start()

    def pull(self):
        self.connected = False
        while self._ends:
            with suppress(OSError), self._ends.pop() as end:
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.pull()
        with suppress(OSError), self._listener:
            self._listener.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                if not self.connected:
                    near.close()
                    continue
                far = socket.create_connection(self._target)
                self._ends += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(2**16):
                sink.sendall(data)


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

    url = make_url(settings.database_url)
    cable = Cable(url.host, url.port or 5432)

    @contextmanager
    def pulled():
        cable.pull()
        yield
        cable.connected = True

    through_cable = url.set(host="127.0.0.1", port=cable.port)
    yield start(database_url=through_cable.render_as_string(hide_password=False)), pulled
    cable.close()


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
