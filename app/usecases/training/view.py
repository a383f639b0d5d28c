"""Models as an admin sees them."""

from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from app.records.models import figures, impostors, left_out
from app.records.models.staleness import Staleness
from app.records.models.tables import Status, StoredModel
from app.usecases.training.schemas import ModelFields, ModelView


def views_of(session: Session, gallery: Gallery, rows: list[StoredModel]) -> list[ModelView]:
    staleness = Staleness(session, gallery)
    return [_view(session, gallery, row, staleness) for row in rows]


def _view(session: Session, gallery: Gallery, row: StoredModel, staleness: Staleness) -> ModelView:
    ready = row.status == Status.READY
    grade, verdict = figures.judgement(gallery, row)
    misfiled = left_out.listing(session, row.id)
    warnings = [*row.warnings, *(staleness.warnings_for(row) if ready else ())]
    if misfiled:
        warnings.append(
            f"Training left out {len(misfiled)} recordings that look misfiled. `left_out` lists "
            "them: delete those that are, and enroll them under the right names. Overrule the rest."
        )
    return ModelView.model_validate(
        ModelFields.model_validate(row).model_dump()
        | {
            "active": ready and row.id == gallery.active_model,
            "grade": grade,
            "verdict": verdict,
            "validation": figures.validation_of(gallery, row),
            "warnings": warnings,
            "left_out": misfiled,
            "easily_matched": impostors.easily_matched(session, row.id),
        }
    )
