import copy
import os
import secrets
import shutil
import socket
import threading
from contextlib import ExitStack, contextmanager, nullcontext
from unittest import mock

import joblib
import pytest
import uvicorn
from sqlalchemy import create_engine, make_url, text

from app.entrypoints.cli.launch import LocalServer
from app.entrypoints.web.application import create_app
from app.platform.db.engine import Database, open_database
from app.platform.settings import Settings
from app.usecases.maintenance.backup import restore_backup, write_backup
from app.usecases.maintenance.startup import set_up
from app.usecases.training.retrain import carry_out
from app.usecases.training.runs import claim_next
from core.recognition import training
from tests.service import ADMIN_KEY, MASTER_KEY, Api, http_client


class ManualDispatcher:
    """Leaves queued runs to the test, which then knows exactly what happens when."""

    def running(self):
        return nullcontext()


_validate, _validated = training._validate, {}


def _validate_once(pipeline, people, enrolled, report):
    """Validation is half of a training's work, and many tests train on the same people."""
    key = joblib.hash((repr(pipeline), people, sorted(enrolled)))
    if key not in _validated:
        _validated[key] = _validate(pipeline, people, enrolled, report)
    return copy.deepcopy(_validated[key])


class Service(Api):
    """The application in this process."""

    def __init__(self, http, ctx):
        super().__init__(http)
        self.ctx = ctx

    def train_queued(self):
        validate = _validate if self.ctx.settings.dask_scheduler else _validate_once
        with mock.patch.object(training, "_validate", validate):
            while claim := claim_next(self.ctx.db):
                carry_out(self.ctx, claim)

    def retrain(self, **body):
        model_id = self.start_retrain(**body)
        self.train_queued()
        return self.wait_for_model(model_id)

    def sql(self, statement, **values):
        with self.ctx.db.write() as session:
            result = session.connection().execute(text(statement), values)
            return result.all() if result.returns_rows else None

    def count(self, table):
        return self.sql(f"SELECT count(*) FROM {table}")[0][0]


@contextmanager
def _served(app):
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False))
    listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield url
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def in_process(settings):
    database = Database(settings)
    try:
        ctx, _ = set_up(settings, database)
        with _served(create_app(ctx, ManualDispatcher())) as url, http_client(url) as http:
            yield Service(http, ctx)
    finally:
        database.close()


def settings_for(home, database_url=None):
    keys = {"admin_key": ADMIN_KEY, "master_key": MASTER_KEY}
    return Settings(
        home=home, database_url=database_url, dask_scheduler=None, training_jobs=1, **keys
    )


@pytest.fixture
def new_postgres_url():
    """Makes empty PostgreSQL schemas, and drops them afterwards."""
    schemas = []

    def execute(statement):
        engine = create_engine(base().set(drivername="postgresql+psycopg"))
        with engine.begin() as connection:
            connection.exec_driver_sql(statement)
        engine.dispose()

    def base():
        if not (url := os.environ.get("EEGAUTH_TEST_POSTGRES")):
            pytest.skip("PostgreSQL not tested: set EEGAUTH_TEST_POSTGRES to a database's URL")
        return make_url(url)

    def new_url():
        schema = f"eegauth_test_{secrets.token_hex(6)}"
        execute(f"CREATE SCHEMA {schema}")
        schemas.append(schema)
        url = base().update_query_dict({"options": f"-csearch_path={schema}"})
        return url.render_as_string(hide_password=False)

    yield new_url
    for schema in schemas:
        execute(f"DROP SCHEMA {schema} CASCADE")


@pytest.fixture(params=["sqlite", "postgresql"])
def settings(request, tmp_path, new_postgres_url):
    url = new_postgres_url() if request.param == "postgresql" else None
    return settings_for(tmp_path / "home", url)


@pytest.fixture
def start(settings):
    """Starts the application in this process, on the test's database unless told otherwise."""
    with ExitStack() as stack:
        yield lambda **other: stack.enter_context(in_process(Settings(**dict(settings) | other)))


@pytest.fixture
def empty(start):
    return start()


@pytest.fixture(scope="session")
def trained_backup(tmp_path_factory):
    home = tmp_path_factory.mktemp("trained")
    with in_process(settings_for(home)) as service:
        for number in range(8):
            service.enroll(number)
        service.train_queued()
        write_backup(service.ctx.db, home / "backup.zip")
    return home / "backup.zip"


@pytest.fixture
def trained_database(settings, trained_backup):
    """The test's database, holding sim-0 to sim-7 and their first model."""
    if not settings.database_url:
        # The home that the backup was made in: the same rows, and much quicker.
        shutil.copytree(
            trained_backup.parent, settings.home, ignore=shutil.ignore_patterns("*.zip")
        )
        return
    with open_database(settings) as database:
        restore_backup(database, settings, trained_backup)


@pytest.fixture
def service(trained_database, start):
    return start()


@pytest.fixture
def serve(settings):
    """Starts real server processes on the test's database. Each `Api` has its `.server`."""
    with ExitStack() as stack:

        def launch(*, wait=True, workers=1, **other):
            given = {"admin_key": ADMIN_KEY, "master_key": MASTER_KEY, "training_jobs": "1"}
            given |= {"database_url": settings.database_url or "", **other}
            server = LocalServer(settings.home, given, workers=workers)
            stack.callback(server.stop)
            if wait:
                server.wait_until_ready()
            api = Api(stack.enter_context(http_client(server.url)))
            api.server = server
            return api

        yield launch


@pytest.fixture(scope="session")
def live_server(tmp_path_factory):
    """One real server on SQLite, with `.url` and `.key`. Tests make their own galleries in it."""
    with LocalServer(tmp_path_factory.mktemp("live"), {"admin_key": ADMIN_KEY}) as server:
        server.key = ADMIN_KEY
        yield server
