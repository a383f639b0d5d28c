"""Strong mains hum in signal that has lost samples without a mark.

At each such splice the hum jumps in phase. A notch cannot remove a jump: it rings across the EEG's
band instead. So the signal is cut into pieces that each hold an unbroken wave, and each piece's
own wave is subtracted. Waves are fitted to the steps between samples, where slow EEG is faint.
"""

import numpy as np

from ..common.arrays import FloatArray
from .screening import Indexes

_TUNING_SECONDS = 0.1
_NOISE_SECONDS = 0.07
_LONGEST_SECONDS = 0.25
_SHORTEST_SECONDS = 0.016
_SHORTEST_SAMPLES = 4
_HALVINGS = 5
_GAIN_OVER_NOISE = 40.0
_GAIN_SHARE_OF_HUM = 1e-3
_JUMP_RADIANS = 0.3
_STEADY_QUARTILES = 1.3
_LEAST_EXPLAINED = 0.5
_EEG_TOP_HZ = 47.0


class SplicedHum:
    """Where the hum of one channel is unbroken. Every channel loses the same samples."""

    def __init__(self, channel: FloatArray, sfreq: float, mains: float) -> None:
        self._sfreq, self._hz = sfreq, _tuned(channel, sfreq, mains)
        wave = _Wave(channel, self._hz / sfreq)
        self._edges = _unbroken_pieces(wave, sfreq)
        lengths = np.diff(self._edges)
        long_enough = lengths >= max(_SHORTEST_SAMPLES, _SHORTEST_SECONDS * sfreq)
        self._fitted = long_enough.repeat(lengths)

        amplitudes, explained = wave.fit(self._edges[:-1], self._edges[1:])
        # Muscle and a loose electrode have power at this frequency too, but it comes and goes.
        low, high = np.percentile(np.abs(amplitudes).repeat(lengths), [25, 75])
        is_steady = high < _STEADY_QUARTILES * low
        stands_out = explained.sum() > _LEAST_EXPLAINED * (wave.steps @ wave.steps)
        jumps = np.abs(_turns(amplitudes[long_enough])) > _JUMP_RADIANS
        self.splices = int(jumps.sum()) if is_steady and stands_out else 0

    def removed_from(self, samples: FloatArray) -> FloatArray:
        rest = samples.astype(np.float64)
        for hz in (self._hz, 2 * self._hz, 3 * self._hz):
            # A harmonic that a low rate folds into the EEG's band is left to the filter.
            if hz == self._hz or alias(hz, self._sfreq) > _EEG_TOP_HZ:
                rest -= _Wave(rest, hz / self._sfreq).piecewise(self._edges)
        unfitted, fitted = np.flatnonzero(~self._fitted), np.flatnonzero(self._fitted)
        for channel in rest:
            channel[unfitted] = np.interp(unfitted, fitted, channel[fitted])
        return rest


def alias(hz: float, sfreq: float) -> float:
    """The frequency at which a wave appears when it is sampled at this rate."""
    return abs(hz - sfreq * round(hz / sfreq))


class _Wave:
    """Least-squares fits of one frequency, in cycles a sample, to any stretches of the samples."""

    def __init__(self, samples: FloatArray, cycles: float) -> None:
        self.steps = np.diff(samples.astype(np.float64, copy=False))
        self._wave = np.exp(2j * np.pi * cycles * np.arange(samples.shape[-1]))
        backwards = self._wave[:-1].conj()
        self._products = _running_sum(self.steps * backwards)
        self._doubled = _running_sum(backwards**2)

    def fit(self, starts: Indexes, stops: Indexes) -> tuple[np.ndarray, FloatArray]:
        """The complex amplitude of the steps in each stretch, and the energy that it explains."""
        ends = stops - 1
        product = self._products[..., ends] - self._products[..., starts]
        doubled = self._doubled[ends] - self._doubled[starts]
        count = ends - starts + 1e-3  # keeps a fit to one step, or to none, finite
        amplitude = 2 * (count * product - doubled * product.conj())
        amplitude /= count**2 - np.abs(doubled) ** 2
        return amplitude, (amplitude * product.conj()).real

    def noise(self, length: float) -> float:
        """The variance of what else is in the steps, from the calmer stretches of this length."""
        edges = _grid(self._wave.size, length)
        starts, stops = edges[:-1], edges[1:]
        energy = _running_sum(self.steps**2)
        rest = energy[stops - 1] - energy[starts] - self.fit(starts, stops)[1]
        return float(np.percentile(rest, 35)) / (length - 3)

    def piecewise(self, edges: Indexes) -> FloatArray:
        amplitudes = self.fit(edges[:-1], edges[1:])[0] / (self._wave[1] - 1)
        return (amplitudes.repeat(np.diff(edges), axis=-1) * self._wave).real


def _tuned(channel: FloatArray, sfreq: float, mains: float) -> float:
    """The hum's frequency by the headset's clock."""
    edges = _grid(channel.size, _TUNING_SECONDS * sfreq)
    turns = _turns(_Wave(channel, mains / sfreq).fit(edges[:-1], edges[1:])[0])
    # Splices turn the phase by all sorts of angles, and the clock always by the same.
    turns.sort()
    stops = np.searchsorted(turns, turns + _JUMP_RADIANS)
    first = (stops - np.arange(turns.size)).argmax()
    return mains + float(np.median(turns[first : stops[first]])) / (2 * np.pi * _TUNING_SECONDS)


def _unbroken_pieces(hum: _Wave, sfreq: float) -> Indexes:
    """Cut each piece where two waves fit it far better than one, and again in the parts."""
    edges = _grid(hum.steps.size + 1, _LONGEST_SECONDS * sfreq)
    explained = hum.fit(edges[:-1], edges[1:])[1]
    least = max(
        _GAIN_OVER_NOISE * hum.noise(_NOISE_SECONDS * sfreq),
        _GAIN_SHARE_OF_HUM * np.median(explained),
    )
    for _ in range(_HALVINGS):
        lengths = np.diff(edges)
        starts, stops = edges[:-1].repeat(lengths), edges[1:].repeat(lengths)
        [cuts] = np.nonzero(np.arange(edges[-1]) > starts)
        gain = np.zeros(edges[-1])
        gain[cuts] = hum.fit(starts[cuts], cuts)[1] + hum.fit(cuts, stops[cuts])[1]
        gain[cuts] += hum.steps[cuts - 1] ** 2  # the step across a cut needs no explaining
        gain -= hum.fit(edges[:-1], edges[1:])[1].repeat(lengths)
        best = np.maximum.reduceat(gain, edges[:-1]).repeat(lengths)
        [chosen] = np.nonzero((gain == best) & (gain > least))
        if not chosen.size:
            break
        edges = np.union1d(edges, chosen)
    return edges


def _grid(n_samples: int, length: float) -> Indexes:
    return np.linspace(0, n_samples, round(n_samples / length) + 1).astype(np.intp)


def _turns(amplitudes: np.ndarray) -> FloatArray:
    """The change of phase from each to the next."""
    return np.angle(amplitudes[1:] * amplitudes[:-1].conj())


def _running_sum(values: np.ndarray) -> np.ndarray:
    return np.concatenate([np.zeros_like(values[..., :1]), values], axis=-1).cumsum(axis=-1)
