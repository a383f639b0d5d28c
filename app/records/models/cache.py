"""Each gallery's active model in memory, kept in step with the gallery's row."""

import logging
import threading

from sqlalchemy.orm import Session

from app.platform.logs import log
from app.platform.vault.vault import Vault
from app.records.galleries.tables import Gallery
from app.records.models.store import load_model
from core.recognition.model import Model


class ModelCache:
    def __init__(self, vault: Vault) -> None:
        self.vault = vault
        self._of_gallery: dict[str, tuple[tuple[str | None, str], Model]] = {}
        self._loading = threading.Lock()

    def active(self, session: Session, gallery: Gallery) -> Model:
        version = gallery.active_model, gallery.erasure_stamp
        cached = self._of_gallery.get(gallery.name)
        if cached is None or cached[0] != version:
            with self._loading:
                cached = self._of_gallery.get(gallery.name)
                if cached is None or cached[0] != version:
                    cached = self._of_gallery[gallery.name] = version, self._load(session, gallery)
        return cached[1]

    def forget(self, gallery_name: str) -> None:
        self._of_gallery.pop(gallery_name, None)

    def _load(self, session: Session, gallery: Gallery) -> Model:
        model = load_model(session, self.vault, gallery.active_model)
        grade, verdict = model.calibration.grade, model.calibration.verdict
        fields = {"gallery": gallery.name, "model": gallery.active_model, "grade": grade}
        level = logging.WARNING if grade == "unfit" else logging.INFO
        log.log(level, "Serving a model", extra={"fields": fields | {"verdict": verdict}})
        return model
