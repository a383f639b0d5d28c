"""A protocol's recordings on one layout, read on demand and cleaned as the service cleans them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..common.errors import EegAuthError, InvalidRequest, MissingChannels, PoorQuality, TooShort
from ..readers.reading import read_recording
from ..recognition.filing.findings import Misfiled
from ..recognition.validation import Take
from ..signal.clean_signal import CleanSignal
from ..signal.cleaning import MIN_PROBE_SECONDS, clean
from ..signal.long_probes import clean_probe
from ..signal.recording import Recording
from .probes import cut_probes
from .protocol import Protocol, Row

CACHE_BYTES = 400 << 20
_HINT = re.compile(r"(?<=[Gg]ive )`(?:device|sfreq|channel_names|unit)`")


@dataclass(frozen=True)
class Refusal:
    """A recording or probe that the service would have turned away."""

    name: str
    person: str
    role: str
    code: str
    detail: str


Cleaned = CleanSignal | Refusal


class Corpus:
    def __init__(self, protocol: Protocol, channels: Sequence[str]) -> None:
        self.protocol = protocol
        self.channels = tuple(channels)
        self.files_by_warning: dict[str, set[str]] = {}
        self._cache: dict[tuple[Row, float | None], dict[str, Cleaned]] = {}
        self._free_bytes = CACHE_BYTES

    def whole(self, row: Row) -> Cleaned:
        """A background or enrollment recording."""
        return self._cleaned(row, None, lambda recording: {"": recording})[self.protocol.label(row)]

    def probes(self, row: Row, seconds: float) -> dict[str, Cleaned]:
        """By name (`file#1`, ...). Each is cut from the raw file and cleaned by itself."""

        def cut(recording: Recording) -> dict[str, Recording]:
            return {f"#{n}": probe for n, probe in enumerate(cut_probes(recording, seconds), 1)}

        return self._cleaned(row, seconds, cut)

    def _cleaned(
        self, row: Row, seconds: float | None, cut: Callable[[Recording], dict[str, Recording]]
    ) -> dict[str, Cleaned]:
        if (row, seconds) in self._cache:
            return self._cache[row, seconds]
        label = self.protocol.label(row)
        recording = read_row(self.protocol, row, self.channels)
        for warning in recording.warnings:
            self.files_by_warning.setdefault(warning, set()).add(label)
        cleaned = {
            label + suffix: self._clean(part, label + suffix, row)
            for suffix, part in cut(recording).items()
        }
        signals = [signal for signal in cleaned.values() if isinstance(signal, CleanSignal)]
        size = sum(segment.nbytes for signal in signals for segment in signal.segments)
        # Every pass reads the rows in one order, so keeping the first beats keeping the latest.
        if size <= self._free_bytes:
            self._free_bytes -= size
            self._cache[row, seconds] = cleaned
        return cleaned

    def _clean(self, recording: Recording, name: str, row: Row) -> Cleaned:
        prepare = clean_probe if row.role == "probe" else clean
        try:
            return prepare(recording, self.channels, MIN_PROBE_SECONDS)[0]
        except (MissingChannels, PoorQuality, TooShort) as error:
            return Refusal(name, row.person, row.role, error.code, error.detail)


class People(Mapping[str, Sequence[Take]]):
    """Who has usable signal in one role. Their signal is loaded when it is asked for."""

    def __init__(self, corpus: Corpus, role: str, progress: Callable[[float], None]) -> None:
        self.refused: list[Refusal] = []
        self._seconds: dict[Row, float] = {}
        self._corpus = corpus
        self._rows: dict[str, list[Row]] = {}
        rows = corpus.protocol.with_role(role)
        for done, row in enumerate(rows, 1):
            cleaned = corpus.whole(row)
            if isinstance(cleaned, Refusal):
                self.refused.append(cleaned)
            else:
                self._rows.setdefault(row.person, []).append(row)
                self._seconds[row] = cleaned.seconds
            progress(done / len(rows))
        if rows and not self._rows:
            first = self.refused[0]
            raise InvalidRequest(f"No {role} recording is usable. {first.name}: {first.detail}")

    @property
    def seconds(self) -> dict[str, float]:
        return {name: sum(self._seconds[row] for row in rows) for name, rows in self._rows.items()}

    def leave_out(self, misfiled: Iterable[Misfiled]) -> None:
        label, gone = self._corpus.protocol.label, {(m.person, m.recording) for m in misfiled}
        self._rows = {
            name: kept
            for name, rows in self._rows.items()
            if (kept := [row for row in rows if (name, label(row)) not in gone])
        }

    def __getitem__(self, person: str) -> list[Take]:
        return [
            Take(signal, row.session, self._corpus.protocol.label(row))
            for row in self._rows[person]
            if isinstance(signal := self._corpus.whole(row), CleanSignal)
        ]

    def __contains__(self, person: object) -> bool:
        return person in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


class Everyone(Mapping[str, Sequence[Take]]):
    """The people of several roles together. A file that is in two roles counts once."""

    def __init__(self, *roles: People) -> None:
        self._roles = roles
        self._names = dict.fromkeys(name for people in roles for name in people)

    def __getitem__(self, person: str) -> list[Take]:
        takes = (take for people in self._roles for take in people.get(person, ()))
        return list({take.id: take for take in takes}.values())

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def read_row(protocol: Protocol, row: Row, layout: Sequence[str] | None = None) -> Recording:
    try:
        if row.data:
            return read_recording([("rows", row.data)], row.hints, layout)
        return protocol.read(row.path, row.hints, layout)
    except EegAuthError as error:
        detail = f"{protocol.label(row)}: {error.detail}"
        if not row.data and (hint := _HINT.search(error.detail)):
            detail += f" Here, {hint[0]} is a column of the protocol."
        raise type(error)(detail, **error.extra) from error
