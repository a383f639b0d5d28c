import pytest
import typer

from app.entrypoints.cli import server
from app.usecases.maintenance.backup import write_backup
from app.usecases.maintenance.rotation import rotate
from tests.service import refusal


def _damage_key(service, name):
    [(key,)] = service.sql("SELECT wrapped_key FROM people WHERE name = :name", name=name)
    flipped = bytes(key[:-1]) + bytes([key[-1] ^ 1])
    service.sql("UPDATE people SET wrapped_key = :key WHERE name = :name", key=flipped, name=name)


def test_check_names_a_damaged_row_and_changes_it_only_when_asked(
    service, settings, monkeypatch, capsys
):
    monkeypatch.setattr("app.platform.settings.load_settings", lambda: settings)
    server.check()
    assert "8 people and 1 model: 0 damaged rows" in capsys.readouterr().out
    _damage_key(service, "sim-3")
    for repair in (False, True):
        with pytest.raises(typer.Exit) as stop:
            server.check(repair)
        assert stop.value.exit_code == 3
        assert "person 'sim-3'" in capsys.readouterr().out
        assert service.count("people WHERE damaged IS NOT NULL") == repair


def test_one_damaged_key_stops_neither_a_backup_nor_a_rotation(service, settings, start, tmp_path):
    _damage_key(service, "sim-3")
    assert write_backup(service.ctx.db, tmp_path / "backup.zip") == 8
    rotate(service.ctx.db, type(settings)(**dict(settings) | {"new_master_key": "new"}))
    restarted = start(master_key="new")
    assert restarted.verify(0)["accepted"]
    assert refusal(restarted.impersonate(3)) == (503, "undecryptable")
