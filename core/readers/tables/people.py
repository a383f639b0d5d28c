"""Columns that say whose each row is. A table in which one changes is no single recording."""

import re
import zlib
from collections.abc import Sequence

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from .cells import Dialect

_WHO = (
    r"(?:test|study)?(?:sub|subj|sbj|subject|sujet|sujeto|part|participant|person|patient|pat|user"
    r"|volunteer|individual|proband|student|child|player|driver)"
)
_KEY = r"(?:id|identifier|no|nr|num|number|name|code|index|idx|label)"
_PERSON = re.compile(rf"(?!part$){_WHO}s?{_KEY}?|{_KEY}{_WHO}|username")
_PERHAPS_PERSON = re.compile(r"[psu]?id|name")
"""These also head row numbers, packet numbers and event codes."""
_LONGEST_PACKET = 64
_FEWEST_ROWS = 16
"""Of one person: fewer are a total or a note."""


def person_columns(labels: Sequence[str]) -> list[int]:
    words = enumerate(map(_letters, labels))
    return [i for i, word in words if _PERSON.fullmatch(word) or _PERHAPS_PERSON.fullmatch(word)]


def person_code(cell: str) -> float:
    """A number that stands for a cell's name; NaN if it is empty."""
    number = Dialect(";").number(cell.strip())
    return zlib.crc32(cell.strip().casefold().encode()) if number is None else number


def refuse_several_people(label: str, codes: FloatArray) -> None:
    known = np.isfinite(codes)
    rows, codes = np.flatnonzero(known), codes[known]
    starts = np.flatnonzero(np.diff(codes, prepend=np.nan))
    # A name holds until the next, since some tables give it on a person's first row alone.
    lengths = np.diff(rows[starts], append=len(known))
    _, person = np.unique(codes[starts], return_inverse=True)
    if _PERSON.fullmatch(_letters(label)):
        n_people = int(np.sum(np.bincount(person, lengths) >= _FEWEST_ROWS))
    else:
        n_people = len(set(person[lengths > _LONGEST_PACKET]))
    if n_people > 1:
        raise UnreadableRecording(
            f"The column {label} changes, so the table seems to hold {n_people} people. Send one "
            "person's rows, or let `eegauth enroll --folder` or `eegauth evaluate` split it with "
            "--person-column. If the column is not about people, remove or rename it."
        )


def _letters(label: str) -> str:
    return re.sub(r"[\W_]", "", label.lower())
