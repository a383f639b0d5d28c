"""A connection to PostgreSQL that a test can break."""

import socket
import threading
from contextlib import suppress

from sqlalchemy import make_url


class Cable:
    """Carries connections from a loopback port to the database at `url`."""

    def __init__(self, url):
        target = make_url(url)
        self._target = (target.host, target.port or 5432)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._ends = []
        self._dead_ends = set()
        self.connected = True
        self.silent = False
        through = target.set(host="127.0.0.1", port=self._listener.getsockname()[1])
        # The shortest that the driver allows.
        through = through.update_query_dict({"connect_timeout": "2"})
        self.url = through.render_as_string(hide_password=False)
        threading.Thread(target=self._accept, daemon=True).start()

    def pull(self):
        self.connected = False
        while self._ends:
            with suppress(OSError), self._ends.pop() as end:
                end.shutdown(socket.SHUT_RDWR)

    def fail_over(self):
        """The connections so far stay open and carry nothing more. New ones work."""
        self._dead_ends.update(self._ends)

    def __enter__(self):
        return self

    def __exit__(self, *_):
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
                if not self.silent and source not in self._dead_ends:
                    sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)
