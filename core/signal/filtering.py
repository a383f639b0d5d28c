"""One unbroken stretch at any rate to SFREQ, without offset, drift or mains hum.

One FFT filters and resamples with no phase shift. The FFT sees the stretch as a loop, so its
end is joined to its start by a bridge that mirrors the signal but carries the hum straight on.
That keeps the edges usable even when the hum is a hundred times the EEG.
"""

import math
import statistics
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import fft

from ..common.arrays import FloatArray
from ..common.numerics import take_rows
from .clean_signal import SFREQ
from .hum_repair import humming_rows, repair
from .screening import Indexes, row_groups
from .splices import alias

MAINS_HZ = (50.0, 60.0)

_HIGH_PASS_HZ = 0.5
_NOTCH_HZ = (0.5, 2.5)  # half-widths: nothing passes inside the first, all outside the second
_LOWEST_ALIAS_HZ = 14.0  # an alpha rhythm can be as sharp as a line
_LINE_PROMINENCE = 6.0
_MARGIN_SECONDS = 4.0  # by then the high-pass has forgotten an edge
_MARGINS_PER_BLOCK = 16
_BRIDGE_SECONDS = 1.0
_HUM_FIT_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Filtered:
    samples: FloatArray
    """float32 at SFREQ, (n_channels, n)."""
    hum: FloatArray
    """Power removed at each of MAINS_HZ in µV², (n_channels, 2)."""
    splices: float = 0
    """How many places were found, and repaired, where samples are missing without a mark."""
    ringing_seconds: float = 0
    """How much still rings with the hum, beyond repair."""


def filter_stretch(samples: FloatArray, sfreq: float, rows: Indexes | None = None) -> Filtered:
    """Filter these rows of `samples`, (n_channels, n), which are finite and last half a second.

    A long stretch goes in overlapping blocks, so that time is linear and working memory small.
    """
    rows = np.arange(len(samples)) if rows is None else rows
    n_samples, (up, down) = samples.shape[1], _ratio(sfreq)
    # Blocks start where both rates have a sample.
    margin = math.ceil(_MARGIN_SECONDS * sfreq / down) * down
    block = _MARGINS_PER_BLOCK * margin
    result = np.empty((rows.size, math.ceil(n_samples * up / down)), np.float32)
    hum = np.zeros((rows.size, len(MAINS_HZ)))
    splices = ringing = 0.0
    for start in range(0, n_samples, block):
        first, stop = max(0, start - margin), min(n_samples, start + block)
        target = result[:, start * up // down : math.ceil(stop * up / down)]
        skip = (start - first) * up // down
        for group in row_groups(rows.size, stop - first):
            raw = take_rows(samples[:, first : stop + margin], rows[group])
            part = _filter_and_repair(raw, sfreq)
            target[group] = part.samples[:, skip : skip + target.shape[1]]
            hum[group] += part.hum * ((stop - start) / n_samples)
            share = len(raw) / rows.size * (stop - start) / raw.shape[1]
            splices += part.splices * share
            ringing += part.ringing_seconds * share
    return Filtered(result, hum, splices, ringing)


def _filter_and_repair(samples: FloatArray, sfreq: float) -> Filtered:
    plain = _filter_block(samples, sfreq)
    which = int(plain.hum.argmax()) % len(MAINS_HZ)
    if not (rows := humming_rows(plain.hum[:, which])).size:
        return plain

    def refilter(rest: FloatArray) -> FloatArray:
        return _filter_block(rest, sfreq).samples

    repaired = repair(plain.samples, samples, sfreq, MAINS_HZ[which], rows, refilter)
    ringing_seconds = samples.shape[1] / sfreq if repaired.ringing else 0
    return Filtered(repaired.samples, plain.hum, repaired.splices, ringing_seconds)


def _filter_block(samples: FloatArray, sfreq: float) -> Filtered:
    n_samples, (up, down) = samples.shape[1], _ratio(sfreq)
    periods = math.ceil((n_samples + _BRIDGE_SECONDS * sfreq) / down)
    periods = fft.next_fast_len(periods, real=True)
    n_in, n_out = periods * down, periods * up

    spectrum = fft.rfft(_loop(samples, sfreq, n_in), norm="forward", overwrite_x=True)
    spectrum = spectrum[:, : n_out // 2 + 1]
    step = sfreq / n_in
    hum = [_power(_near(spectrum, step, alias(hz, sfreq), 1), 1) for hz in MAINS_HZ]
    _suppress_aliased_hum(spectrum, step, sfreq)
    spectrum *= _gain(spectrum.shape[1], step, min(sfreq, SFREQ) / 2)
    result = fft.irfft(spectrum, n_out, norm="forward", overwrite_x=True)
    return Filtered(result, 2 * np.array(hum).T)


@lru_cache(maxsize=32)
def _ratio(sfreq: float) -> tuple[int, int]:
    """SFREQ / sfreq as a fraction: exact for whole rates, and within 0.05% for the rest."""
    return Fraction(SFREQ / sfreq).limit_denominator(max(1000, math.ceil(sfreq))).as_integer_ratio()


def _loop(samples: FloatArray, sfreq: float, length: int) -> FloatArray:
    """The detrended samples, followed by a bridge that leads smoothly back to the first."""
    n_channels, n_samples = samples.shape
    loop = np.empty((n_channels, length), np.float32)
    signal = loop[:, :n_samples]
    # The offset goes first: beside 250 mV, float32 has few digits left for the EEG.
    np.subtract(samples, samples[:, :1], out=signal, casting="same_kind")
    trend = _trend(n_samples)
    signal -= (signal @ trend.T) @ trend

    reach = min(length - n_samples, n_samples - 1, round(_BRIDGE_SECONDS * sfreq))
    bridge = loop[:, n_samples:]
    bridge[:] = 0
    bridge[:, :reach] = _continuation(signal[:, : -reach - 2 : -1], sfreq)
    bridge[:, -reach:] += _continuation(signal[:, : reach + 1], sfreq)[:, ::-1]
    return loop


@lru_cache(maxsize=4)
def _trend(n_samples: int) -> FloatArray:
    """A level and a slope, orthonormal."""
    trend = np.array([np.ones(n_samples), np.arange(n_samples) - (n_samples - 1) / 2])
    return (trend / np.linalg.norm(trend, axis=1, keepdims=True)).astype(np.float32)


def _continuation(inward: FloatArray, sfreq: float) -> FloatArray:
    """What lies beyond an edge, fading out, from the samples that lead inward from it."""
    fit, outward, fade = _edge_model(sfreq, inward.shape[1] - 1)
    inward = np.ascontiguousarray(inward)
    return (inward[:, 1:] - 2 * (inward[:, : len(fit)] @ fit) @ outward) * fade


@lru_cache(maxsize=32)
def _edge_model(sfreq: float, reach: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Fits the part of the hum that a mirror would turn over: the part odd about the edge."""
    time = np.arange(reach + 1) / sfreq
    fade = 0.5 + 0.5 * np.cos(np.pi * np.arange(1, reach + 1) / (reach + 1))
    return _hum_fit(sfreq), _odd_hum(time[1:]).astype(np.float32), fade.astype(np.float32)


@lru_cache(maxsize=32)
def _hum_fit(sfreq: float) -> FloatArray:
    time = np.arange(round(_HUM_FIT_SECONDS * sfreq)) / sfreq
    phase = 2 * np.pi * np.outer(MAINS_HZ, time)
    odd = _odd_hum(time)
    basis = np.vstack([odd, np.cos(phase), time * np.sin(phase), np.vander(time, 3).T])
    # The taper keeps the much stronger slow waves out of the fit.
    taper = np.sin(np.pi * np.arange(1, time.size + 1) / (time.size + 1))
    fit = taper[:, None] * np.linalg.pinv(basis * taper, rcond=1e-4)[:, : len(odd)]
    return fit.astype(np.float32)


def _odd_hum(time: FloatArray) -> FloatArray:
    """The second term lets amplitude and frequency differ a little from the nominal."""
    phase = 2 * np.pi * np.outer(MAINS_HZ, time)
    return np.vstack([np.sin(phase), time * np.cos(phase)])


@lru_cache(maxsize=64)
def _gain(n_bins: int, step: float, nyquist: float) -> FloatArray:
    frequencies = np.arange(n_bins) * step
    gain = 1 - 1 / (1 + (frequencies / _HIGH_PASS_HZ) ** 4)
    gain *= _notch(frequencies, nyquist, (0.0, 0.05 * nyquist))
    for hz in MAINS_HZ:
        gain *= _notch(frequencies, hz, _NOTCH_HZ)
    return gain.astype(np.float32)


def _notch(frequencies: FloatArray, hz: float, half_widths: tuple[float, float]) -> FloatArray:
    ramp = np.interp(np.abs(frequencies - hz), half_widths, (0.0, np.pi / 2))
    return np.sin(ramp) ** 2


def _suppress_aliased_hum(spectrum: np.ndarray, step: float, sfreq: float) -> None:
    """Press down the lines where a low rate has folded mains or its harmonics into the EEG.

    A notch there would cost EEG, and would come and go between recordings as the hum does.
    """
    for mains in MAINS_HZ:
        folded = _folded_lines(mains, sfreq)
        if folded and _line_gain(_near(spectrum, step, alias(mains, sfreq), 3)).min() < 0.25:
            for hz in folded:
                band = _near(spectrum, step, hz, 3)
                band *= _line_gain(band)


@lru_cache(maxsize=64)
def _folded_lines(mains: float, sfreq: float) -> tuple[float, ...]:
    lines = [alias(k * mains, sfreq) for k in (1, 2, 3) if k * mains > sfreq / 2]
    return tuple(hz for hz in lines if _LOWEST_ALIAS_HZ <= hz < SFREQ / 2 and hz not in MAINS_HZ)


def _line_gain(band: np.ndarray) -> FloatArray:
    """One for every bin but those that tower over the rest."""
    power = _power(band, axis=0) + 1e-20
    return np.minimum(1, _LINE_PROMINENCE * statistics.median_high(power.tolist()) / power)


def _near(spectrum: np.ndarray, step: float, hz: float, half_width: float) -> np.ndarray:
    return spectrum[:, round((hz - half_width) / step) : round((hz + half_width) / step) + 1]


def _power(band: np.ndarray, axis: int) -> FloatArray:
    return (np.abs(band) ** 2).sum(axis=axis, dtype=np.float64)
