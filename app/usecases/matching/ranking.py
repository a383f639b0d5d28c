"""Who in a gallery is closest to a probe: a shortlist from the index, then exact scores."""

from dataclasses import dataclass

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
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
    return Ranking(candidates[:top], model.calibration.identification_threshold(max(size, 1)))
