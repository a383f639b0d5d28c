"""Each gallery's active model in memory, kept in step with the gallery's row."""

import logging
import threading
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.platform.logs import log
from app.platform.vault.vault import Vault
from app.records.galleries.tables import Gallery
from app.records.models.store import as_restated, get_kept_model, load_model
from core.recognition.model import Model


class _Cached(NamedTuple):
    identity: tuple[str | None, str]
    calibration_counter: int
    model: Model


class ModelCache:
    def __init__(self, vault: Vault) -> None:
        self.vault = vault
        self._of_gallery: dict[str, _Cached] = {}
        self._loading = threading.Lock()

    def active(self, session: Session, gallery: Gallery) -> Model:
        version = (gallery.active_model, gallery.erasure_stamp), gallery.calibration_counter
        cached = self._of_gallery.get(gallery.name)
        if cached is None or cached[:2] != version:
            with self._loading:
                cached = self._of_gallery.get(gallery.name)
                if cached is None or cached[:2] != version:
                    same = cached.model if cached and cached.identity == version[0] else None
                    cached = _Cached(*version, self._load(session, gallery, same))
                    self._of_gallery[gallery.name] = cached
        return cached.model

    def forget(self, gallery_name: str) -> None:
        self._of_gallery.pop(gallery_name, None)

    def _load(self, session: Session, gallery: Gallery, same: Model | None) -> Model:
        """If only the calibration has changed, the arrays are not read again."""
        if same is not None:
            return as_restated(self.vault, get_kept_model(session, gallery.active_model), same)
        model = load_model(session, self.vault, gallery.active_model)
        grade, verdict = model.calibration.grade, model.calibration.verdict
        fields = {"gallery": gallery.name, "model": gallery.active_model, "grade": grade}
        level = logging.WARNING if grade == "unfit" else logging.INFO
        log.log(level, "Serving a model", extra={"fields": fields | {"verdict": verdict}})
        return model
