"""What one server process holds: connections, the vault, and caches that follow the database."""

import threading
from dataclasses import dataclass, field

from app.platform.db.engine import Database
from app.platform.settings import Settings
from app.platform.vault.vault import Vault
from app.records.models.cache import ModelCache
from app.records.templates.index import Indexes
from core.recognition.amplitude import UsualAmplitude


@dataclass
class Context:
    settings: Settings
    db: Database
    vault: Vault
    models: ModelCache = field(init=False)
    indexes: Indexes = field(init=False)
    amplitudes: dict[str, tuple[object, UsualAmplitude | None]] = field(default_factory=dict)
    """By gallery, with the version of it that was measured."""
    run_queued: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self.models = ModelCache(self.vault)
        self.indexes = Indexes(self.vault)
