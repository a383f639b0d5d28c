"""Columns that say whose each row is. A table in which one changes is no single recording."""

import re
import zlib
from collections.abc import Sequence

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import UnreadableRecording
from ..common.notes import Notes
from .cells import Dialect

_WHO = (
    r"(?:test|study|target)?(?:sub|subj|sbj|subject|part|participant|ppt|person|patient|pat|user"
    r"|volunteer|respondent|individual|identity|student|child|player|driver|client|member|employee"
    r"|proband|vpn?|versuchsperson|teilnehmer|sujet|utilisateur|sujeto|participante|paciente"
    r"|usuario|soggetto|who|被试|受试者)"
)
_KEY = r"(?:(?:uu)?id|identifier|no|nr|num|number|name|initials|code|key|index|idx|label)"
_PERSON = re.compile(rf"(?!part$){_WHO}s?{_KEY}{{0,2}}|{_KEY}{_WHO}|(?:first|last|full|sur)name")
_PERHAPS_PERSON = re.compile(rf"[psu]?id{_KEY}?|name")
"""These also head row numbers, packet numbers and event codes."""
_SOURCE = re.compile(rf"(?:file|record|recording|case){_KEY}?|eegid")
"""One person can have several of these."""
_LONGEST_PACKET = 64
_FEWEST_ROWS = 16
"""Of one person: fewer are a total or a note."""
_NEARLY_ALL = 0.8


def person_columns(labels: Sequence[str]) -> list[int]:
    kinds = _PERSON, _PERHAPS_PERSON, _SOURCE
    words = enumerate(map(_letters, labels))
    return [i for i, word in words if any(kind.fullmatch(word) for kind in kinds)]


def person_code(cell: str) -> float:
    """A number that stands for a cell's name; NaN if it is empty."""
    number = Dialect(";").number(cell.strip())
    return zlib.crc32(cell.strip().casefold().encode()) if number is None else number


def check_one_person(label: str, codes: FloatArray, notes: Notes) -> None:
    word = _letters(label)
    n_values = _count_people(codes, is_certain=bool(_PERSON.fullmatch(word)))
    if n_values < 2:
        return
    if not _SOURCE.fullmatch(word):
        raise UnreadableRecording(
            f"The column {label} changes, so the table seems to hold {n_values} people. Send one "
            "person's rows, or let `eegauth enroll --folder` or `eegauth evaluate` split it with "
            "--person-column. If the column is not about people, remove or rename it."
        )
    notes.warn(
        f"The column {label} changes, so the table seems to join {n_values} recordings. They were "
        "read as one person's."
    )


def _count_people(codes: FloatArray, is_certain: bool) -> int:
    known = np.isfinite(codes)
    rows, codes = np.flatnonzero(known), codes[known]
    starts = np.flatnonzero(np.diff(codes, prepend=np.nan))
    if len(starts) < 2:
        return len(starts)
    # A name holds until the next, since some tables give it on a person's first row alone.
    lengths = np.diff(rows[starts], append=len(known))
    _, person = np.unique(codes[starts], return_inverse=True)
    totals = np.bincount(person, lengths)
    if is_certain:
        return int(np.sum(totals >= _FEWEST_ROWS))
    is_counter = np.mean(np.diff(codes[starts]) > 0) > _NEARLY_ALL
    is_events = totals.max() > _NEARLY_ALL * len(known)
    if is_counter or is_events:  # their values recur, but never last
        return len(set(person[lengths > _LONGEST_PACKET]))
    return int(np.sum(totals > _LONGEST_PACKET))


def _letters(label: str) -> str:
    """pandas heads a repeated column `ID.1`."""
    return re.sub(r"\.\d$|[\W_]", "", label.lower())
