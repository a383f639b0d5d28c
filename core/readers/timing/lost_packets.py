"""What arrival times say of packets that were lost without a trace.

With 2.3% of its packets lost, 256 Hz delivers as many samples a second as 250 Hz. What differs is
the samples' delay: it is level if none is lost, and else rises by one packet at each loss.
Scores are negative log-likelihoods, up to a constant.
"""

import numpy as np

from ...common.arrays import FloatArray

_CLOCK_ERRORS = np.array([0, *np.outer([1, 2, 3, 4, 6, 9, 13, 18], [-5e-4, 5e-4]).flat])
_USUAL_CLOCK_ERROR = 0.002
_PHASES = np.arange(8)[:, None] / 8
_LEAST_VARIANCE = 1e-8  # s²: finer than any clock that stamps packets
_LEAST_COST_OF_A_LOSS = 4
_SLOW_TERMS = 40


class Arrivals:
    def __init__(self, stretches: list[tuple[FloatArray, FloatArray]]) -> None:
        """Each stretch has the number of a sample in each packet, and the second when it came."""
        self._stretches = stretches
        self._n = sum(len(numbers) for numbers, _ in stretches)
        # Several packets can arrive together.
        counts = np.concatenate([np.diff(numbers) for numbers, _ in stretches])
        sizes = range(int(np.median(counts)), 0, -1)
        self._packet = next((size for size in sizes if np.mean(counts % size == 0) > 0.9), 1)

    def without_losses(self, sfreq: float) -> float:
        return self._score([times - numbers / sfreq for numbers, times in self._stretches])

    def with_losses(self, sfreq: float) -> float:
        """With the losses put where they fit best, on a clock that is about right."""
        return min(
            self._with_losses(sfreq * (1 + error)) + abs(error) / _USUAL_CLOCK_ERROR
            for error in _CLOCK_ERRORS
        )

    def evidence_of_wander(self, measured: float, sfreq: float) -> float:
        """Losses too small to find one by one still make the delay a random walk.

        This is the log-likelihood ratio of the walk that `sfreq` implies, against none.
        """
        from scipy.fft import dct

        powers, walks = [], []
        for numbers, times in self._stretches:
            delay = times - np.polyval(np.polyfit(numbers, times, 1), numbers)
            power = dct(delay, norm="ortho")[2:_SLOW_TERMS] ** 2  # the line took the first two
            step = (1 - measured / sfreq) * self._packet / sfreq * np.ptp(times) / len(times)
            angles = np.pi * np.arange(2, len(power) + 2) / (2 * len(times))
            powers.append(power + _LEAST_VARIANCE)
            walks.append(step / (2 * np.sin(angles)) ** 2)
        power = np.concatenate(powers)
        jitters = power.mean() * np.logspace(-3, 0, 16)[:, None]
        level, walk = (
            np.min(np.sum(np.log(variance) + power / variance, axis=1)) / 2
            for variance in (jitters, jitters + np.concatenate(walks))
        )
        return float(level - walk)

    def _with_losses(self, sfreq: float) -> float:
        from scipy.optimize import isotonic_regression

        left, steps, seconds = [], [], self._packet / sfreq
        for numbers, times in self._stretches:
            delay = times - numbers / sfreq
            # The best rising fit, rounded to whole packets, is the best fit in whole packets.
            fits = np.round(isotonic_regression(delay).x / seconds + _PHASES)
            lost = fits[np.var(delay - fits * seconds, axis=1).argmin()]
            left.append(delay - lost * seconds)
            steps.append(np.diff(lost))
        sizes = (sizes := np.concatenate(steps))[sizes > 0]
        if sizes.size and np.median(sizes) * seconds < np.mean([rest.std() for rest in left]):
            return np.inf  # steps lower than the jitter would fit any drift
        # Each loss is a coincidence, of a place and a size.
        place = max(np.log(np.e * self._n / max(len(sizes), 1)), _LEAST_COST_OF_A_LOSS)
        return self._score(left) + float(np.sum(place + 2 * np.log(sizes)))

    def _score(self, delays: list[FloatArray]) -> float:
        """As jitter of which neighbours may share a part."""
        jitter = np.concatenate([delay - delay.mean() for delay in delays])
        variance = jitter.var() + _LEAST_VARIANCE
        shared = max(np.mean(jitter[1:] * jitter[:-1]) / variance, 0)
        return float(self._n / 2 * np.log(variance * max(1 - shared**2, 1 / self._n)))
