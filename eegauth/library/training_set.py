"""The arguments of `Recognizer.fit`, as clean signal by person."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from eegauth._bundled.core.common.errors import (
    EegAuthError,
    InvalidRequest,
    MissingChannels,
    PoorQuality,
    TooShort,
)
from eegauth._bundled.core.recognition.filing.search import find_misfiled
from eegauth._bundled.core.recognition.pipeline import Pipeline
from eegauth._bundled.core.recognition.validation import Take
from eegauth._bundled.core.signal.cleaning import clean

from .recordings import Source, Trials, as_recording, as_sources, is_epochs, name_of
from .work import Progress

UNUSABLE = (MissingChannels, PoorQuality, TooShort)

_MISFILED = {
    "wrong_person": "It does not match this person's other recordings.",
    "two_people": "The same signal is also given as another person's.",
    "duplicate": "It repeats another of this person's recordings.",
}


@dataclass(frozen=True)
class Labelled:
    source: "Source | Trials"
    name: str
    person: str | int | float
    session: str | None


def labelled(recordings: Any, people: Any, sessions: Any) -> list[Labelled]:
    """Epochs with a person for each trial make one recording of each person and session."""
    sources = as_sources(recordings)
    n_labels = len(recordings.drop_bad(verbose="error")) if is_epochs(recordings) else len(sources)
    people = [as_label(person) for person in one_each("people", people, n_labels)]
    sessions = [None] * n_labels if sessions is None else one_each("sessions", sessions, n_labels)
    labels = list(zip(people, map(as_session, sessions), strict=True))
    if is_epochs(recordings) or _are_trials(sources):
        trials, labels = labels, list(dict.fromkeys(labels))
        groups = [[i for i, trial in enumerate(trials) if trial == own] for own in labels]
        sources = [
            recordings[group] if is_epochs(recordings) else Trials(sources[i] for i in group)
            for group in groups
        ]
    return [
        Labelled(source, name_of(source, position), *label)
        for position, (source, label) in enumerate(zip(sources, labels, strict=True))
    ]


def _are_trials(sources: Sequence[Any]) -> bool:
    """Cross-validation takes one Epochs apart into a list of them, with a trial each."""
    if not all(is_epochs(each) and len(each.events) == 1 for each in sources):
        return False
    return (
        len({(*e.ch_names, *e.info["bads"], e.info["sfreq"], len(e.times)) for e in sources}) == 1
    )


def one_each(what: str, labels: Any, n_recordings: int) -> list[Any]:
    labels = list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else []
    if not n_recordings or len(labels) != n_recordings:
        raise InvalidRequest(
            f"`{what}` must be a list with one label for each recording: there are "
            f"{n_recordings} recordings and {len(labels)} labels."
        )
    return labels


def as_label(person: Any) -> str | int | float:
    person = person.item() if isinstance(person, np.generic) else person
    if not isinstance(person, str | int | float) or person == "" or person != person:
        raise InvalidRequest(f"A person's label must be a name or a number, not {person!r}.")
    return person


def as_session(session: Any) -> str | None:
    """A table's empty cell is NaN."""
    return None if session is None or str(session) in ("", "nan", "<NA>", "NaT") else str(session)


def n_sessions(takes: Iterable[Take]) -> int:
    return len({take.session for take in takes} - {None})


def shared_channels(items: Sequence[Labelled], progress: Progress) -> list[str]:
    """Those that nine in ten recordings have, and that most do not mark as bad."""
    present: Counter[str] = Counter()
    bad: Counter[str] = Counter()
    for done, item in enumerate(items, 1):
        with naming(item.name):
            recording = as_recording(item.source)
        present.update(recording.channels)
        bad.update(recording.no_contact)
        progress("Find channels", done / len(items))
    shared = [name for name, n in present.items() if n >= 0.9 * len(items) and bad[name] <= n / 2]
    if not shared:
        raise MissingChannels("The recordings have no good channels in common. Use one layout.")
    return shared


def usable_takes(
    items: Sequence[Labelled], channels: Sequence[str], progress: Progress
) -> tuple[dict[str, list[Take]], list[str]]:
    """Each person's signal, and a line about each recording that a server would leave out too."""
    people: dict[str, list[Take]] = {}
    reasons: dict[str | None, str] = {}
    for position, item in enumerate(items):
        try:
            with naming(f"{item.name} of {item.person!r}"):
                signal = clean(as_recording(item.source, channels), channels)[0]
        except UNUSABLE as error:
            if len(reasons) == len(items) - 1:
                raise
            reasons[str(position)] = error.detail
        else:
            take = Take(signal, item.session, str(position))
            people.setdefault(str(item.person), []).append(take)
        progress("Clean", (position + 1) / len(items))

    progress("Look for misfiled recordings", 0.0)
    for misfiled in find_misfiled(Pipeline(tuple(channels)), people):
        item = items[int(misfiled.recording)]
        why = _MISFILED[misfiled.kind]
        reasons[misfiled.recording] = f"{item.name} of {item.person!r}: {why}"
    kept = {name: [t for t in own if t.id not in reasons] for name, own in people.items()}
    return {name: own for name, own in kept.items() if own}, list(reasons.values())


@contextmanager
def naming(recording: str) -> Iterator[None]:
    """Says which of many recordings a refusal is about."""
    try:
        yield
    except EegAuthError as error:
        raise type(error)(f"{recording}: {error.detail}", **error.extra) from error.__cause__
