"""Units of voltage, as files spell and mangle them."""

import re
from collections.abc import Sequence

import numpy as np

from ...common.arrays import FloatArray
from .notes import Notes

MICROVOLTS_PER = {"uV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}

_VOLT = r"\s?v(?:olts?)?"
_SPELLINGS = {
    # A micro sign that went through the wrong code page is up to six characters of debris.
    "uV": re.compile(rf"(?:u|mu|mc|mk|mi[ck]ro-?|[^\x00-\x3e\x40-\x7f][^a-z]{{0,5}}){_VOLT}"),
    "mV": re.compile(rf"(?:m|milli-?){_VOLT}"),
    "nV": re.compile(rf"(?:n|nano-?){_VOLT}"),
    "V": re.compile(_VOLT),
}
_LABEL_WITH_UNIT = re.compile(r"(.*?)(?:\s*[(\[]([^()\[\]]*)[)\]]|(?: in |[\s_/,]+)([^\s_/,]+))")

# Median change within 20 ms. Scalp EEG changes by 1 to 100 µV.
_CHANGE_SECONDS = 0.02
_LOOKS_LIKE_VOLTS = 5e-4
_LOOKS_LIKE_MILLIVOLTS = 0.05
_SAMPLES_JUDGED = 4096


def parse_unit(text: str) -> str | None:
    """The key of MICROVOLTS_PER that `text` means, if it is a voltage."""
    text = text[:32].strip().lower()
    return next((unit for unit, form in _SPELLINGS.items() if form.fullmatch(text)), None)


def split_unit(label: str) -> tuple[str, str]:
    """A column heading such as `Fp1 (µV)` or `Fp1_mV`, as its label and its unit of voltage."""
    match = _LABEL_WITH_UNIT.fullmatch(label)
    unit = match and parse_unit(match[2] or match[3] or "")
    return (match[1], unit) if match and unit else (label, "")


def scale_to_microvolts(
    samples: FloatArray, units: Sequence[str | None], sfreq: float, notes: Notes
) -> None:
    """Scale each row in place; the unit of rows that have none is judged from their size."""
    if set(units) == {"uV"}:
        return
    unstated = [row for row, unit in enumerate(units) if unit is None]
    guess = _guess_unit(samples, unstated, sfreq, notes) if unstated else "uV"
    samples *= np.array([MICROVOLTS_PER[unit or guess] for unit in units], samples.dtype)[:, None]


def typical_change(samples: FloatArray, rows: Sequence[int], lag: int) -> float:
    """The median change over `lag` samples, which offsets and dead channels do not move."""
    stride = samples.shape[1] // _SAMPLES_JUDGED + 1
    changes = np.abs(samples[rows, lag::stride] - samples[rows, :-lag:stride])
    changes = changes[changes > 0]
    return float(np.median(changes)) if changes.size else np.inf


def looks_like_volts(samples: FloatArray, rows: Sequence[int], sfreq: float) -> bool:
    return typical_change(samples, rows, round(sfreq * _CHANGE_SECONDS)) < _LOOKS_LIKE_VOLTS


def _guess_unit(samples: FloatArray, rows: list[int], sfreq: float, notes: Notes) -> str:
    typical = typical_change(samples, rows, round(sfreq * _CHANGE_SECONDS))
    if typical < _LOOKS_LIKE_VOLTS:
        notes.assume("No unit is stated: volts assumed.")
        notes.warn("The values are so small that they were taken as volts. Give `unit` to be sure.")
        return "V"
    notes.assume("No unit is stated: microvolts assumed. Give `unit` if that is wrong.")
    if typical < _LOOKS_LIKE_MILLIVOLTS:
        notes.warn("The values are too small for microvolts. If they are mV, give `unit=mV`.")
    return "uV"
