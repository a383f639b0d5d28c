"""What a model states about itself: its threshold, error rates and grade."""

import json

from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher
from app.records.galleries.tables import Gallery
from app.records.models.tables import Status, StoredModel
from core.recognition.calibration.grading import Grade, Validation, completed, grade_of, verdict_of
from core.recognition.calibration.result import Calibration


def state(row: StoredModel, calibration: Calibration) -> None:
    """In plain columns, for showing. Decisions go by the encrypted copy."""
    row.threshold = calibration.threshold
    row.validation = dict(calibration.validation)
    row.warnings = list(calibration.warnings)


def restated(cipher: Cipher, row: StoredModel) -> Calibration | None:
    if row.calibration is None:
        return None
    plain = cipher.open(row.calibration, ("models", row.id, "calibration"))
    return Calibration.from_json(json.loads(plain))


def validation_of(gallery: Gallery, row: StoredModel) -> Validation | None:
    """With the figures that an earlier release did not store."""
    if not row.validation:
        return None
    return completed({"n_channels": len(gallery.channels or ())} | row.validation)


def judgement(gallery: Gallery, row: StoredModel | None) -> tuple[Grade | None, str | None]:
    """The grade and the verdict, of a model that is ready."""
    if row is None or row.status != Status.READY or not (figures := validation_of(gallery, row)):
        return None, None
    return grade_of(figures), verdict_of(figures)


def active_judgement(session: Session, gallery: Gallery) -> tuple[Grade | None, str | None]:
    return judgement(gallery, session.get(StoredModel, gallery.active_model or ""))
