"""A gallery as an admin sees it."""

from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.json_column import is_damaged
from app.records.galleries.tables import Gallery
from app.records.models.figures import judgement
from app.records.models.tables import StoredModel
from app.records.people.queries import count_people, people_needed
from app.records.people.tables import Person
from app.usecases.galleries.schemas import ConfirmedLogins, GalleryFields, GalleryView

_NAMED = 10


def view_of(session: Session, gallery: Gallery) -> GalleryView:
    active = session.get(StoredModel, gallery.active_model or "")
    attempts, rejected = gallery.confirmed_attempts, gallery.confirmed_rejected
    grade, verdict = judgement(gallery, active)
    return GalleryView(
        **GalleryFields.model_validate(gallery).model_dump(),
        people=count_people(session, gallery, Person.enrollment_seconds > 0),
        background_people=count_people(session, gallery, Person.background_seconds > 0),
        people_needed=people_needed(session, gallery),
        grade=grade,
        verdict=verdict,
        confirmed_logins=ConfirmedLogins(
            attempts=attempts, rejected=rejected, frr=rejected / attempts if attempts else None
        ),
        warnings=[*_max_far_warnings(gallery, active), *_damage_warnings(session, gallery)],
    )


def _max_far_warnings(gallery: Gallery, active: StoredModel | None) -> Iterator[str]:
    if gallery.target_far or (active and active.target_far):
        return
    if gallery.max_far is None:
        yield (
            "This gallery has no max_far, so its threshold admits as many impostors as the equal "
            "error rate does. Set max_far (0.05 in a new gallery), and retrain."
        )
    elif active and (active.max_far or 1) > gallery.max_far:
        yield "The active model was trained before this max_far was set. Retrain to apply it."


def _damage_warnings(session: Session, gallery: Gallery) -> Iterator[str]:
    if any(map(is_damaged, (gallery.channels, gallery.params, gallery.return_origins))):
        yield "This gallery's own row is damaged. Run `eegauth check --repair` on the server."
    damaged = Person.damaged.is_not(None)
    if count := count_people(session, gallery, damaged):
        names = select(Person.name).where(Person.gallery == gallery.name, damaged)
        listed = ", ".join(f"'{name}'" for name in session.scalars(names.limit(_NAMED)))
        more = f" and {count - _NAMED} more" if count > _NAMED else ""
        yield f"Damaged rows of {listed}{more} were set aside. Their records say what to do."
