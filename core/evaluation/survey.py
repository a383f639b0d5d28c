"""What must be known of a protocol's raw files before any is cleaned."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ..common.errors import InvalidRequest
from .corpus import read_row
from .leakage import SignalIndex
from .protocol import Protocol, Row

Progress = Callable[[str, float], None]
"""Told the stage and the share of it that is done."""


def usual_channels(protocol: Protocol, progress: Progress) -> list[str]:
    """The channels that nine in ten of the background and enrollment recordings have."""
    rows = protocol.with_role("background", "enroll")
    recordings = (read_row(protocol, row) for row in counted("Find channels", rows, progress))
    counts = Counter(name for recording in recordings for name in recording.channels)
    if usual := [name for name, count in counts.items() if count >= 0.9 * len(rows)]:
        return usual
    raise InvalidRequest(
        "The recordings have no channels in common. Evaluate one electrode layout at a time, "
        "and name unlabelled electrodes in a channel_names column."
    )


def refuse_repeated_signal(protocol: Protocol, channels: Sequence[str], progress: Progress) -> None:
    known, probes = protocol.with_role("background", "enroll"), protocol.with_role("probe")
    by_path = {row.path.resolve(): row for row in known}
    for probe in probes:
        if source := by_path.get(probe.path.resolve()):
            raise _repeats(protocol, probe, source)
    rows = counted("Index training signal", known, progress)
    index = SignalIndex((read_row(protocol, row, channels) for row in rows), channels)
    for probe in counted("Check probes", probes, progress):
        if (position := index.source_of(read_row(protocol, probe, channels))) is not None:
            raise _repeats(protocol, probe, known[position])


def counted(stage: str, rows: Sequence[Row], progress: Progress) -> Iterator[Row]:
    for done, row in enumerate(rows, 1):
        yield row
        progress(stage, done / len(rows))


def _repeats(protocol: Protocol, probe: Row, source: Row) -> InvalidRequest:
    return InvalidRequest(
        f"The probe {protocol.label(probe)} repeats signal of the {source.role} recording "
        f"{protocol.label(source)}, so it would measure memory and not recognition. "
        "Probe with recordings that do not overlap any background or enroll recording."
    )
