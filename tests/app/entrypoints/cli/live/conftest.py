import pytest

from app.entrypoints.cli.live import headset, recorder


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    monkeypatch.setattr(recorder, "_COUNT_FROM", 0)
    monkeypatch.setattr(recorder, "_CHECKS", 1)
    monkeypatch.setattr(headset, "_SILENCE_SECONDS", 2)
