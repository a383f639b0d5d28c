"""What was read from a recording, assumed and ignored, and how good the signal is."""

import math
from typing import Any

import numpy as np

from ..common.arrays import FloatArray
from .cleaning import assess
from .electrodes import position
from .recording import Recording

_PREVIEW_SECONDS = 10
_PREVIEW_SFREQ = 128.0
_TRACE_BAND = (1.0, 40.0)
_HIGHEST_FREQUENCY = 70.0  # high enough to show mains hum
_LOWEST_POWER = 1e-6


def inspect(recording: Recording, preview: bool = False) -> dict[str, Any]:
    """A JSON-ready report; with `preview`, also traces, spectra and positions to draw."""
    report = {
        "format": recording.format,
        "sfreq": recording.sfreq,
        "channels": list(recording.channels),
        "ignored_channels": list(recording.ignored_channels),
        "seconds": recording.seconds,
        "assumptions": list(recording.assumptions),
        "warnings": list(recording.warnings),
        "quality": assess(recording).to_json(),
    }
    return report | {"preview": _preview(recording)} if preview else report


def _preview(recording: Recording) -> dict[str, Any]:
    from scipy import signal

    sfreq = recording.sfreq
    samples = _opening(recording)
    length = samples.shape[1]
    band = signal.butter(4, _TRACE_BAND, "bandpass", fs=sfreq, output="sos")
    filtered = signal.sosfiltfilt(band, samples, padlen=min(length - 1, round(sfreq)))
    step = max(1, int(sfreq / _PREVIEW_SFREQ))
    frequencies, power = signal.welch(samples, sfreq, nperseg=min(length, round(sfreq)))
    shown = (frequencies > 0) & (frequencies <= _HIGHEST_FREQUENCY)
    places = {name: _top_view(name) for name in recording.channels}
    return {
        "sfreq": sfreq / step,
        "traces": filtered[:, ::step].round(2).tolist(),
        "frequencies": frequencies[shown].round(2).tolist(),
        "spectra": (10 * np.log10(np.maximum(power[:, shown], _LOWEST_POWER))).round(1).tolist(),
        "positions": {name: place for name, place in places.items() if place},
    }


def _opening(recording: Recording) -> FloatArray:
    """The first seconds for display: each stretch about its own mean, missing samples at zero."""
    samples = recording.samples[:, : round(_PREVIEW_SECONDS * recording.sfreq)].astype(float)
    breaks = [at for at in recording.breaks if at < samples.shape[1]]
    for stretch in np.split(samples, breaks, axis=1):
        known = np.isfinite(stretch)
        stretch[~known] = 0
        stretch -= known * (stretch.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    return samples


def _top_view(name: str) -> list[float] | None:
    """Azimuthal equidistant from the vertex; a bipolar pair is drawn between its two sites."""
    sites = [position(site) for site in name.split("-")]
    if None in sites:
        return None
    x, y, z = np.sum(np.array(sites), axis=0).tolist()
    radius = math.atan2(math.hypot(x, y), z) / (math.pi / 2)
    angle = math.atan2(y, x)
    return [round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3)]
