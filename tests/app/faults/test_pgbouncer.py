"""Behind PgBouncer in transaction mode, where each transaction may get another connection."""

import os
import shutil
import socket
import subprocess

import pytest
from sqlalchemy import make_url

from app.entrypoints.cli.launch import free_port
from app.usecases.maintenance.backup import write_backup
from tests.cable import Cable
from tests.service import at_once, fresh_probe, refusal, wait_for

pytestmark = pytest.mark.parametrize("settings", ["postgresql"], indirect=True)

CONFIGURATION = """
[databases]
pooled = host={url.host} port={url.port} dbname={url.database} user={url.username} {password} \
connect_query='SET search_path={schema}'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
"""


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def pooled(settings, tmp_path):
    """PgBouncer's URL, and the cable between it and PostgreSQL."""
    if not (program := shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")):
        pytest.skip("PgBouncer not tested: install pgbouncer")
    with Cable(settings.database_url) as cable:
        url, port = make_url(cable.url), free_port()
        (file := tmp_path / "pgbouncer.ini").write_text(
            CONFIGURATION.format(
                url=url,
                port=port,
                password=f"password={url.password}" if url.password else "",
                schema=url.query["options"].partition("=")[2],
            )
        )
        not_as_root = ["--user=nobody"] if os.getuid() == 0 else []
        with subprocess.Popen([program, "--quiet", *not_as_root, file]) as pgbouncer:
            try:
                wait_for(lambda: _listens(port), 30)
                yield f"postgresql://eegauth@127.0.0.1:{port}/pooled?connect_timeout=2", cable
            finally:
                pgbouncer.kill()


def test_the_service_works_through_it(trained_database, pooled, start, tmp_path):
    api = start(database_url=pooled[0])
    for _ in range(5):
        at_once([lambda: api.get("/v1/key")] * 8)
    assert all(at_once([lambda n=n: api.verify(n)["accepted"] for n in range(8)]))
    api.enroll(8)
    assert api.identify(fresh_probe(8))["person"] == "sim-8"
    api.ok("DELETE", "/v1/people/sim-0")
    assert write_backup(api.ctx.db, tmp_path / "backup.zip") == 8


def test_silence_behind_it_gives_503(pooled, start):
    url, cable = pooled
    api = start(database_url=url)
    cable.silent = True
    assert refusal(api.call("GET", "/v1/key")) == (503, "busy")
