"""The caller's hints, checked and put in one spelling."""

from dataclasses import replace

from ...common.errors import InvalidRequest
from ...signal import limits
from ...signal.recording import Hints
from .devices import DEVICES, device_named
from .units import MICROVOLTS_PER, parse_unit


def checked(hints: Hints) -> Hints:
    """Blank hints count as not given, since that is how forms send them."""
    return replace(
        hints,
        device=_device(hints.device),
        sfreq=_sfreq(hints.sfreq),
        channel_names=_names(hints.channel_names),
        unit=_unit(hints.unit),
    )


def _device(device: str | None) -> str | None:
    name = "-".join((device or "").lower().replace("_", " ").split())
    if not name:
        return None
    if known := device_named(name.replace("-board", "")):
        return known.name
    raise InvalidRequest(
        f"`device` must be one of {', '.join(DEVICES)}, or a BrainFlow board such as brainbit."
    )


def _sfreq(sfreq: float | None) -> float | None:
    if sfreq is None:
        return None
    if not limits.MIN_SFREQ <= sfreq <= limits.MAX_SFREQ:
        raise InvalidRequest(
            f"`sfreq` must be between {limits.MIN_SFREQ:g} and {limits.MAX_SFREQ:g} Hz."
        )
    return float(sfreq)


def _names(names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    if not names or not any(name.strip() for name in names):
        return None
    limits.check_columns(len(names))
    return tuple(names)


def _unit(unit: str | None) -> str | None:
    if not unit or not unit.strip():
        return None
    if known := parse_unit(unit):
        return known
    raise InvalidRequest(f"`unit` must be one of {', '.join(MICROVOLTS_PER)}.")
