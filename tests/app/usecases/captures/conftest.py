import time
from types import SimpleNamespace

import pytest

from app.records.captures import store
from app.usecases.captures import expiry, outcome, receiving, watching


@pytest.fixture
def skip_ahead(monkeypatch):
    def skip(seconds):
        later = SimpleNamespace(time=lambda: time.time() + seconds)
        for module in (store, expiry, outcome, receiving, watching):
            monkeypatch.setattr(module, "time", later)

    return skip
