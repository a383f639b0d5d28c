"""What one server process holds: connections, the vault, and caches that follow the database."""

import threading
from dataclasses import dataclass, field

from app.db.engine import Database
from app.matching.index import Indexes
from app.models.store import ModelCache
from app.settings import Settings
from app.vault.vault import Vault


@dataclass
class Context:
    settings: Settings
    db: Database
    vault: Vault
    models: ModelCache = field(init=False)
    indexes: Indexes = field(init=False)
    run_queued: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self.models = ModelCache(self.vault)
        self.indexes = Indexes(self.vault)
