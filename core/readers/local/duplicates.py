"""The OpenBCI GUI writes each recording twice: as its own text file, and as BrainFlow's."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from pathlib import Path

_OF_THE_GUI = re.compile(r"OpenBCI-RAW.*\.(txt|csv)", re.IGNORECASE)
_OF_BRAINFLOW = re.compile(r"BrainFlow-RAW.*\.(csv|txt)", re.IGNORECASE)
_CHANNELS = slice(1, 5)  # after the counter; every board has at least four
_ROWS_COMPARED = 500
_FEWEST_PAIRS = 10

_Pair = tuple[tuple[int, ...], tuple[int, ...]]


def find_duplicates(files: Iterable[Path]) -> dict[Path, Path]:
    """For each BrainFlow file that repeats one of the GUI's in the same folder, that one.

    The names cannot tell: one holds the time of the session, the other that of the recording.
    """
    files = list(files)
    copies = {
        file: set(islice(_pairs(file), _ROWS_COMPARED))
        for file in files
        if _OF_BRAINFLOW.fullmatch(file.name)
    }
    duplicates = {}
    for original in (file for file in files if _OF_THE_GUI.fullmatch(file.name)):
        beside = {copy: pairs for copy, pairs in copies.items() if copy.parent == original.parent}
        wanted = set().union(*beside.values())
        seen = wanted.intersection(_pairs(original)) if wanted else set()
        for copy, pairs in beside.items():
            if len(pairs & seen) >= max(_FEWEST_PAIRS, len(pairs) / 2):
                duplicates[copy] = original
    return duplicates


def _pairs(file: Path) -> Iterator[_Pair]:
    """Pairs of successive samples in whole microvolts, since the two files round differently."""
    return pairwise(_samples(file))


def _samples(file: Path) -> Iterator[tuple[int, ...]]:
    try:
        with file.open("rb") as lines:
            for line in lines:
                cells = line.split(b"\t" if b"\t" in line else b",", _CHANNELS.stop)[_CHANNELS]
                try:
                    yield tuple(round(float(cell.replace(b",", b"."))) for cell in cells)
                except (ValueError, OverflowError):  # a heading, or a damaged row
                    continue
    except OSError:  # it is reported when the file is sent
        return
