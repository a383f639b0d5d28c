"""The replay check of one probe against one person."""

from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher
from app.records.people.tables import Person
from app.records.replays import history
from core.signal.clean_signal import CleanSignal
from core.signal.long_probes import clean_opening
from core.signal.recording import Recording
from core.signal.replay import Probe, sketch


class ReplayCheck:
    """Does the work before the person's row is locked, and again only if they changed meanwhile."""

    def __init__(
        self, session: Session, cipher: Cipher, person: Person, probe: CleanSignal
    ) -> None:
        self._cipher = cipher
        self._probe = Probe(probe)
        self._channels = probe.channels
        self._to_record = [(self._probe.sketch(), probe.seconds)]
        self._repeats_itself = self._probe.repeats_itself()
        self._check(session, person)

    def cover(self, source: Recording) -> None:
        """Also record what a long recording held besides the probe. Slow, so only for a match."""
        if self._repeats_itself or self._overlaps:
            return
        if opening := clean_opening(source, self._channels):
            self._to_record.append((sketch(opening), opening.seconds))

    def is_replay(self, session: Session, locked: Person) -> bool:
        if _state(locked) != self._checked_state:
            self._check(session, locked)
        return self._repeats_itself or self._overlaps

    def record(self, session: Session, locked: Person) -> None:
        """Record that the probe was accepted, so that it never is again."""
        locked.accepts += 1
        for sketched, seconds in self._to_record:
            history.add(session, self._cipher, locked, sketched, seconds)
        history.drop_expired(session, self._history)

    def _check(self, session: Session, person: Person) -> None:
        self._checked_state = _state(person)
        self._history = history.load(session, self._cipher, person)
        self._overlaps = self._probe.overlaps(self._history.sketches)


def _state(person: Person) -> tuple[int, float]:
    return person.accepts, person.enrollment_seconds
