"""A gallery's people as training sees them: loaded one at a time, when asked for."""

from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import UTC, datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.records.galleries.tables import Gallery
from app.records.models import left_out
from app.records.models.tables import StoredModel
from app.records.people.captured import CAPTURED
from app.records.people.queries import is_enrolled, is_trainable
from app.records.people.signals import load_signals, recordings_of
from app.records.people.tables import Person, Role, StoredRecording
from app.usecases.context import Context
from app.usecases.integrity.repair import repair_and_retry
from core.recognition.filing.findings import Misfiled
from core.recognition.filing.search import find_misfiled
from core.recognition.pipeline import Pipeline
from core.recognition.training import Progress
from core.recognition.validation import Take

# Adapted probes are left out: the model admitted them itself, and nobody vouched for them.
_ROLES = (Role.ENROLLMENT, Role.BACKGROUND)


class Population(Mapping[str, list[Take]]):
    def __init__(self, ctx: Context, session: Session, gallery: Gallery) -> None:
        people = select(Person.name, Person.id).where(
            Person.gallery == gallery.name, is_trainable(gallery)
        )
        self.ids = dict(session.execute(people).all())
        self.enrolled = set(session.scalars(people.where(is_enrolled(gallery))))
        self.returning = set(
            session.scalars(
                people.join(StoredRecording)
                .group_by(Person.id)
                .having(func.count(StoredRecording.session.distinct()) > 1)
            )
        )
        active = session.get(StoredModel, gallery.active_model or "")
        self.unseen_frr = (
            active.unlearned_rejections / (active.confirmed_logins or 1) if active else 0.0
        )
        self._ctx = ctx
        self._overruled = left_out.overruled(session, gallery.name)
        self._left_out: set[str] = set()
        self._recordings_used: dict[str, set[str]] = {}

    def __getitem__(self, name: str) -> list[Take]:
        takes = [take for take in self._takes(name) if take.id not in self._left_out]
        self._recordings_used.setdefault(self.ids[name], set()).update(t.id or "" for t in takes)
        return takes

    def __iter__(self) -> Iterator[str]:
        return iter(self.ids)

    def __len__(self) -> int:
        return len(self.ids)

    def leave_out_misfiled(self, pipeline: Pipeline, progress: Progress) -> list[Misfiled]:
        found = find_misfiled(pipeline, _Counted(self.ids, self._takes, progress))
        self._left_out = {each.recording for each in found} - self._overruled
        return found

    def intact(self, session: Session) -> list[Person]:
        """Those who were trained on, and of whom nothing has been erased since."""
        trained_on = select(Person).where(Person.id.in_(self._recordings_used), ~Person.key_lost)
        return [
            person
            for person in session.scalars(trained_on).all()
            if self._recordings_used[person.id] <= {r.id for r in recordings_of(session, person)}
        ]

    def _takes(self, name: str) -> list[Take]:
        return _takes_of(self._ctx, self.ids[name])


class _Counted(Mapping[str, list[Take]]):
    """Reports how many people have been read, since a run that shows no progress is stopped."""

    def __init__(
        self, names: Collection[str], takes: Callable[[str], list[Take]], progress: Progress
    ) -> None:
        self._names, self._takes, self._progress = names, takes, progress
        self._read = 0

    def __getitem__(self, name: str) -> list[Take]:
        self._read += 1
        self._progress(min(self._read / len(self), 1.0))
        return self._takes(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@repair_and_retry
def _takes_of(ctx: Context, person_id: str) -> list[Take]:
    with ctx.db.read() as session:
        person = session.get(Person, person_id)
        if person is None or person.key_lost:
            return []
        kept = load_signals(session, ctx.vault.cipher(person), person, _ROLES)
        rows = recordings_of(session, person, _ROLES)
    # A capture is labelled with its date, so beside one an upload without a label needs its own.
    dated = rows if any(row.format == CAPTURED for row in rows) else []
    dates = {r.id: datetime.fromtimestamp(r.created_at, UTC).date().isoformat() for r in dated}
    return [Take(each.signal, each.session or dates.get(each.id), each.id) for each in kept]
