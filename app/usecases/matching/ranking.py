"""Who in a gallery is closest to a probe: a shortlist from the index, then exact scores."""

from dataclasses import dataclass

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from app.records.models import impostors
from app.records.people.tables import Person
from app.records.templates import store as templates
from app.records.templates.tables import StoredTemplate
from app.usecases.context import Context
from core.common.arrays import FloatArray
from core.recognition.model import SHORTLIST, Model

_SHORTLISTED = (
    select(Person, StoredTemplate)
    .join(StoredTemplate)
    .where(
        StoredTemplate.person_id.in_(bindparam("ids", expanding=True)),
        StoredTemplate.model_id == bindparam("model_id"),
    )
)


@dataclass(frozen=True)
class Ranking:
    candidates: list[tuple[Person, float]]
    """Best first."""
    threshold: float
    """What the best score must reach, in a gallery of this size, to name someone."""
    names_best: bool
    """Whether it also clears its account's own threshold, and the next best score."""


def rank(
    ctx: Context, session: Session, gallery: Gallery, model: Model, frames: FloatArray, top: int
) -> Ranking:
    query = model.query_vector(frames)
    ids, size = ctx.indexes.shortlist(session, gallery, query, max(top, SHORTLIST))
    rows = session.execute(_SHORTLISTED, {"ids": ids, "model_id": gallery.active_model}).all()
    shortlist = {
        person.name: templates.opened(
            ctx.vault.cipher(person), stored, adapted=gallery.adapt_templates
        )
        for person, stored in rows
    }
    scores = model.against(shortlist)(frames).tolist()
    scored = zip((person for person, _ in rows), scores, strict=True)
    candidates = sorted(scored, key=lambda candidate: (-candidate[1], candidate[0].name))
    calibration, size = model.calibration, max(size, 1)
    two_best = [(person.id, score) for person, score in candidates[:2]]
    own = impostors.own_thresholds(session, gallery.active_model, dict(two_best).keys())
    thresholds = [calibration.threshold_with(own.get(person_id)) for person_id, _ in two_best]
    named = calibration.named([score for _, score in two_best], thresholds, size)
    return Ranking(candidates[:top], calibration.identification_threshold(size), named is not None)
