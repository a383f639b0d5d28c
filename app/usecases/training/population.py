"""A gallery's people as training sees them: loaded one at a time, when asked for."""

from collections.abc import Iterator, Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from app.records.people.queries import is_enrolled, is_trainable
from app.records.people.signals import KeptSignal, load_signals, recordings_of
from app.records.people.tables import Person, Role
from app.usecases.context import Context
from app.usecases.integrity.mending import mending
from core.recognition.validation import Take

# Adapted probes are left out: no probe takes part in training or in choosing a threshold.
_ROLES = (Role.ENROLLMENT, Role.BACKGROUND)


class Population(Mapping[str, list[Take]]):
    def __init__(self, ctx: Context, session: Session, gallery: Gallery) -> None:
        people = select(Person.name, Person.id).where(
            Person.gallery == gallery.name, is_trainable(gallery)
        )
        self._ctx = ctx
        self.enrolled = set(session.scalars(people.where(is_enrolled(gallery))))
        self._ids = dict(session.execute(people).all())
        self._recordings_used: dict[str, set[str]] = {}

    def __getitem__(self, name: str) -> list[Take]:
        kept = _signals(self._ctx, self._ids[name])
        if kept:
            self._recordings_used.setdefault(self._ids[name], set()).update(e.id for e in kept)
        return [Take(each.signal, each.session, each.id) for each in kept]

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)

    def intact(self, session: Session) -> list[Person]:
        """Those who were trained on, and of whom nothing has been erased since."""
        people = session.scalars(select(Person).where(Person.id.in_(self._recordings_used)))
        return [
            person
            for person in people.all()
            if not person.key_lost
            and self._recordings_used[person.id] <= {r.id for r in recordings_of(session, person)}
        ]


@mending
def _signals(ctx: Context, person_id: str) -> list[KeptSignal]:
    with ctx.db.read() as session:
        person = session.get(Person, person_id)
        if person is None or person.key_lost:
            return []
        return load_signals(session, ctx.vault.cipher(person), person, _ROLES)
