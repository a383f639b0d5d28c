import zipfile

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.platform.db.engine import open_database
from app.platform.errors import CannotStart
from app.platform.settings import Settings
from app.records.tables import METADATA
from app.usecases.maintenance.backup import restore_backup, write_backup
from tests.service import fresh_probe


def _restore(settings, file, **other):
    settings = Settings(**dict(settings) | other)
    with open_database(settings) as database:
        return restore_backup(database, settings, file)


def test_a_backup_brings_everything_back(service, settings, start, tmp_path):
    spent = fresh_probe(0)
    score = service.verify(0, spent)["score"]
    assert write_backup(service.ctx.db, tmp_path / "backup.zip") == 8

    elsewhere = {"home": tmp_path / "elsewhere", "database_url": None}
    start(**elsewhere)
    assert _restore(settings, tmp_path / "backup.zip", **elsewhere) == 8
    restored = start(**elsewhere)
    for path in ("/v1/people/sim-0", "/v1/admin/models", "/v1/admin/keys"):
        assert restored.get(path) == service.get(path)
    before, after = (each.get("/v1/admin/audit")["items"] for each in (service, restored))
    assert (before[0]["action"], after[0]["action"]) == ("backup", "restore")
    assert before[1:] == after[1:]
    again = restored.verify(0, spent)
    assert (again["reason"], again["score"]) == ("replay", score)


def test_a_restore_never_overwrites(service, settings, trained_backup):
    service.enroll(9)
    with pytest.raises(CannotStart, match="in use"):
        _restore(settings, trained_backup)
    assert service.count("people") == 9


def test_a_failed_restore_leaves_the_database_ready_for_the_next(
    settings, trained_backup, tmp_path
):
    cut = tmp_path / "cut.zip"
    cut.write_bytes(trained_backup.read_bytes()[:-100])
    with pytest.raises(CannotStart, match="not a whole"):
        _restore(settings, cut)
    with pytest.raises(CannotStart, match="wrong"):
        _restore(settings, trained_backup, master_key="another")
    assert _restore(settings, trained_backup) == 8


def test_the_migrations_build_exactly_the_declared_tables(empty):
    with empty.ctx.db.snapshot() as connection:
        assert compare_metadata(MigrationContext.configure(connection), METADATA) == []


def test_data_from_a_newer_release_is_left_alone(empty, start, tmp_path):
    empty.sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(CannotStart, match="newer"):
        start()
    with pytest.raises(CannotStart, match="Another release"):
        write_backup(empty.ctx.db, tmp_path / "backup.zip")


def test_a_backup_overwrites_nothing_but_a_backup(empty, tmp_path):
    (precious := tmp_path / "master.key").write_text("key")
    (bystander := tmp_path / "backup.zip.partial").write_text("mine")
    with zipfile.ZipFile(document := tmp_path / "thesis.docx", "w") as archive:
        archive.writestr("word/document.xml", "<thesis/>")
    with zipfile.ZipFile(extension := tmp_path / "extension.zip", "w") as archive:
        archive.writestr("manifest.json", '{"revision": 1, "rows": []}')
    for path in (precious, tmp_path, document, extension):
        with pytest.raises(CannotStart, match="not an earlier backup"):
            write_backup(empty.ctx.db, path)
    for _ in range(2):
        write_backup(empty.ctx.db, tmp_path / "backup.zip")
    assert (precious.read_text(), bystander.read_text()) == ("key", "mine")


@pytest.mark.parametrize("url", ["nonsense", "sqlite://tmp/x.db", "sqlite://", "mysql://host/db"])
def test_a_bad_database_url_is_named(url):
    refused = pytest.raises(CannotStart, match="EEGAUTH_DATABASE_URL must be")
    with refused, open_database(Settings(database_url=url)):
        pass
