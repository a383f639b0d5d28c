"""Warnings about a model that depend on what its gallery has become since training."""

from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from app.records.models.store import cohort_left
from app.records.models.tables import StoredModel
from app.records.people.queries import count_people, is_trainable
from app.records.people.tables import Person, Role, StoredRecording
from core.recognition.training import MAX_BACKGROUND_PEOPLE

_OUTGROWN_FACTOR = 1.5


class Staleness:
    def __init__(self, session: Session, gallery: Gallery) -> None:
        self._session = session
        self._gallery = gallery

    def warnings_for(self, model: StoredModel) -> list[str]:
        warnings = []
        if self._trainable >= _OUTGROWN_FACTOR * model.population:
            warnings.append(
                f"The gallery has outgrown this model, which was trained when it had "
                f"{model.population} people. Retrain."
            )
        if erased := model.cohort_size - cohort_left(self._session, model):
            warnings.append(
                f"Data of {erased} of this model's {model.cohort_size} background people has been "
                "erased or damaged, which raises false accepts. Retrain, then delete this model."
            )
        if self._hardware_differs:
            warnings.append(
                "The background and the enrollments share no file format and sampling rate. If "
                "they come from different hardware, real error rates will be worse than validation."
            )
        return warnings

    @cached_property
    def _trainable(self) -> int:
        """Counted only as far as more people would change the model."""
        where = is_trainable(self._gallery)
        return count_people(self._session, self._gallery, where, up_to=MAX_BACKGROUND_PEOPLE)

    @cached_property
    def _hardware_differs(self) -> bool:
        background = self._sources(Role.BACKGROUND)
        enrollment = self._sources(Role.ENROLLMENT) if background else set()
        return bool(enrollment) and background.isdisjoint(enrollment)

    def _sources(self, role: Role) -> set[tuple[str, int]]:
        sources = (
            select(StoredRecording.format, StoredRecording.sfreq)
            .join(Person)
            .where(Person.gallery == self._gallery.name, StoredRecording.role == role)
            .distinct()
        )
        return {(name, round(sfreq)) for name, sfreq in self._session.execute(sources)}
