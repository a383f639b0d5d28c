"""What to tell the wearer about the mains hum in the filtered stretches of a recording."""

from collections.abc import Sequence

import numpy as np

from .clean_signal import SFREQ
from .filtering import MAINS_HZ, Filtered
from .quality import listed

_STRONG_MICROVOLTS = 50.0
_RINGING_SHARE = 1 / 3


def hum_problem(parts: Sequence[Filtered]) -> str | None:
    seconds = sum(part.samples.shape[1] for part in parts) / SFREQ
    if sum(part.ringing_seconds for part in parts) <= _RINGING_SHARE * seconds:
        return None
    return (
        "Strong mains hum keeps breaking off, as it does when samples are lost without a mark, "
        "and drowns the EEG. Move closer to the receiver, and away from power cables."
    )


def hum_warnings(parts: Sequence[Filtered], names: Sequence[str]) -> list[str]:
    warnings = []
    lengths = [part.samples.shape[1] for part in parts]
    hum = np.sqrt(sum(part.hum * n for part, n in zip(parts, lengths, strict=True)) / sum(lengths))
    if hum.max() > _STRONG_MICROVOLTS:
        strong = [names[row] for row in range(len(names)) if hum[row].max() > _STRONG_MICROVOLTS]
        mains = MAINS_HZ[hum.sum(axis=0).argmax()]
        where = "every channel" if len(strong) == len(names) else listed(strong)
        warnings.append(
            f"Strong {mains:g} Hz mains hum ({hum.max():.0f} µV) was removed from {where}: improve "
            "the contact, or move away from power cables."
        )
    if splices := round(sum(part.splices for part in parts)):
        places = "one place" if splices == 1 else f"about {splices} places"
        warnings.append(
            f"The mains hum shows that samples were lost without a mark in {places}. On a wireless "
            "headset, move closer to the receiver."
        )
    return warnings
