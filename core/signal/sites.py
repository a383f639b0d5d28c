"""The sites of the 10-05 system (Oostenveld and Praamstra 2001), constructed on a unit sphere.

x points right, y to the nose and z up. The equator passes through Nz, T9, Iz and T10.
"""

import math
from collections.abc import Iterator

Position = tuple[float, float, float]

_ROW_STEP = 9.0  # degrees: 5% of the arc from nasion to inion
_ROWS = "AFp AF AFF F FFC FC FCC C CCP CP CPP P PPO PO POO".split()  # noqa: SIM905
_FIRST_ROW = 3  # steps from the nasion
_STEPS_FROM_MIDLINE = [(number, half) for number in (1, 3, 5, 7, 9) for half in ("h", "")]
_RINGS = (("N", "I", 0.0), ("NFp", "OI", 9.0), ("Fp", "O", 18.0))
# Outside the system, so approximate: left name, right name, azimuth, elevation.
_EXTRA = (
    ("A1", "A2", 90, -15),
    ("M1", "M2", 115, -12),
    ("T1", "T2", 68, 3),
    ("CB1", "CB2", 155, -3),
)


def _on_left(azimuth: float, elevation: float) -> Position:
    around, up = math.radians(azimuth), math.radians(elevation)
    return -math.sin(around) * math.cos(up), math.cos(around) * math.cos(up), math.sin(up)


def _along_row(middle: Position, end: Position, share: float) -> Position:
    """A point on the circle through a row's midline site and its two ends."""
    dy, dz = end[1] - middle[1], end[2] - middle[2]
    depth, width = math.hypot(dy, dz), -end[0]
    radius = (depth**2 + width**2) / (2 * depth)
    angle = share * math.atan2(width, radius - depth)
    drop = radius * (1 - math.cos(angle)) / depth
    return -radius * math.sin(angle), middle[1] + drop * dy, middle[2] + drop * dz


def _pair(left: str, right: str, at: Position) -> Iterator[tuple[str, Position]]:
    yield left, at
    yield right, (-at[0], at[1], at[2])


def _row(row: str, angle: float) -> Iterator[tuple[str, Position]]:
    middle = (0.0, math.cos(math.radians(angle)), math.sin(math.radians(angle)))
    yield f"{row}z", middle
    for step, (number, half) in enumerate(_STEPS_FROM_MIDLINE, start=1):
        if step <= 8:
            at = _along_row(middle, _on_left(angle, 2 * _ROW_STEP), step / 8)
        else:
            at = _on_left(angle, (10 - step) * _ROW_STEP)
        stem = row.replace("C", "T") if number >= 7 else row
        yield from _pair(f"{stem}{number}{half}", f"{stem}{number + 1}{half}", at)


def _all_sites() -> Iterator[tuple[str, Position]]:
    for index, row in enumerate(_ROWS, start=_FIRST_ROW):
        yield from _row(row, index * _ROW_STEP)
    for front, back, elevation in _RINGS:
        for stem, azimuth, turn in ((front, 0, _ROW_STEP), (back, 180, -_ROW_STEP)):
            yield f"{stem}z", (0.0, *_on_left(azimuth, elevation)[1:])
            yield from _pair(f"{stem}1h", f"{stem}2h", _on_left(azimuth + turn, elevation))
            yield from _pair(f"{stem}1", f"{stem}2", _on_left(azimuth + 2 * turn, elevation))
    for left, right, azimuth, elevation in _EXTRA:
        yield from _pair(left, right, _on_left(azimuth, elevation))


SITES: dict[str, Position] = dict(_all_sites())
