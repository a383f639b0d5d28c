"""One pass over everyone's recordings, which keeps a few kilobytes of each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..pipeline import Pipeline
from ..training import in_sample_order
from ..validation import Take
from .copies import Peaks, copy_groups, peaks_of
from .findings import Filed, Kind, Misfiled
from .likeness import Embeddings, Likeness
from .misfiled import misfiled_recordings

_MIN_PEOPLE = 4  # fewer do not show how alike strangers are
_CLEAR_MARGIN = 1.5
_NEARLY_WHOLE = 2 / 3

Verdicts = dict[int, tuple[Kind, str | None]]
"""By position among the recordings: what is wrong, and the other person."""


def find_misfiled(pipeline: Pipeline, people: Mapping[str, Sequence[Take]]) -> list[Misfiled]:
    """The recordings to leave out. Each person is read once, and has their oldest take first.

    A take without an id serves as evidence, but is never listed.
    """
    filed: list[Filed] = []
    peaks: list[Peaks] = []
    embeddings = Embeddings(pipeline.channels)
    for name in in_sample_order(people):
        for take in people[name]:
            filed.append(Filed(name, take.id, take.session, take.signal.seconds))
            peaks.append(peaks_of(take.signal))
            embeddings.add(take.signal)

    names = [each.person for each in filed]
    comparable = _MIN_PEOPLE <= len(set(names)) < len(names)
    likeness = Likeness(embeddings.vectors(), names) if comparable else None
    verdicts = _judge_copies(filed, copy_groups(peaks), likeness)
    if likeness:
        rest = {row: each for row, each in enumerate(filed) if row not in verdicts}
        for row, other in misfiled_recordings(rest, likeness).items():
            verdicts[row] = "wrong_person", other
    return [
        Misfiled(filed[row].person, recording, *verdicts[row])
        for row in sorted(verdicts, key=lambda row: (names[row], row))
        if (recording := filed[row].recording) is not None
    ]


def _judge_copies(
    filed: Sequence[Filed], groups: list[list[int]], likeness: Likeness | None
) -> Verdicts:
    copied = {row for group in groups for row in group}
    uncopied: dict[str, list[int]] = defaultdict(list)
    for row, each in enumerate(filed):
        if row not in copied:
            uncopied[each.person].append(row)

    verdicts: Verdicts = {}
    for group in groups:
        holders = list(dict.fromkeys(filed[row].person for row in group))
        owner = holders[0] if len(holders) == 1 else None
        if likeness and len(holders) > 1:
            owner = _clear_owner(group, {name: uncopied[name] for name in holders}, likeness)
        stays = _first_whole([row for row in group if filed[row].person == owner], filed)
        for row in group:
            if filed[row].person != owner:
                other = owner or next(name for name in holders if name != filed[row].person)
                verdicts[row] = "two_people", other
            elif row != stays:
                verdicts[row] = "duplicate", None
    return verdicts


def _clear_owner(
    copies: list[int], others: Mapping[str, list[int]], likeness: Likeness
) -> str | None:
    """The one person whose other recordings these match."""
    matches = np.array([likeness.between(copies, rows) if rows else 0 for rows in others.values()])
    second, best = np.sort(matches)[-2:]
    return list(others)[matches.argmax()] if best > max(second, 0) + _CLEAR_MARGIN else None


def _first_whole(rows: list[int], filed: Sequence[Filed]) -> int | None:
    """The first stays, unless it is only an excerpt of a later one."""
    longest = max((filed[row].seconds for row in rows), default=0.0)
    return next((row for row in rows if filed[row].seconds >= _NEARLY_WHOLE * longest), None)
