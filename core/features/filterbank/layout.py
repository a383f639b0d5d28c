"""What is measured on so many channels, and where each feature sits in a frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import FloatArray
from .spectra import Band

Indexes = NDArray[np.intp]

_FINE_EDGES = (1, 3, 5, 7, 9, 11, 13, 16, 20, 24, 30, 37, 45)
_FINE_BANDS = ((1, 3), *zip(_FINE_EDGES, _FINE_EDGES[2:], strict=False))
_MEDIUM_BANDS = ((1, 5), (4, 9), (8, 13), (12, 21), (20, 31), (30, 45))
_BROAD_BANDS = ((1, 13), (13, 30), (30, 45))
_BURST_BANDS = ((1, 4), (4, 8), (8, 13), (13, 25), (25, 45))
_BLINK_BANDS = ((1, 4), (4, 8), (8, 14))
_FEW_CHANNELS = 8


class Measurements(NamedTuple):
    """Views of what was extracted. A bad channel's values are NaN."""

    covariances: FloatArray
    """(frame, band, channel, channel)."""
    spectra: FloatArray
    """Log power, (frame, Hz, channel)."""
    bursts: FloatArray
    """How unsteady the power is, (frame, burst band, channel)."""
    lags: FloatArray
    """The imaginary part of coherency, shaped like the covariances; empty without `pairs`."""


class FeatureIndex(NamedTuple):
    """What each feature describes."""

    kind: Indexes
    """TANGENT, SPECTRUM, BURST, LAG or SHARED."""
    hertz: FloatArray
    band: Indexes
    """Its place in `FrameLayout.centres`, or that of the nearest band."""
    first: Indexes
    second: Indexes
    """Its two channels; the same one twice if it describes only one."""


TANGENT, SPECTRUM, BURST, LAG, SHARED = range(5)


@dataclass(frozen=True)
class FrameLayout:
    n_channels: int
    bands: tuple[Band, ...]
    spectrum: Band
    loading: float
    """The share of the mean channel's power that is added to each channel's."""
    own_loading: float = 0.0
    """The share of its own power that is added to each channel's."""
    floor: float = 0.0
    """The share of the median eigenvalue, relative to the background, that is added to each."""
    raw_bands: tuple[Band, ...] = ()
    """Bands that are not equalised, so that they follow a frame's blinks."""
    burst_bands: tuple[Band, ...] = ()
    pairs: bool = False
    """Whether each pair of channels is also described by its lag and its shared power."""
    noise_weighted: bool = False
    """Whether a channel's features lose weight as it gets louder than usual."""

    @cached_property
    def centres(self) -> FloatArray:
        """Of every band that has a covariance: the raw ones, then the equalised ones."""
        return _centres(self.raw_bands + self.bands)

    @cached_property
    def bins(self) -> Indexes:
        return np.arange(*self.spectrum)

    @cached_property
    def channel_pairs(self) -> tuple[Indexes, ...]:
        return np.triu_indices(self.n_channels, 1)

    @cached_property
    def index(self) -> FeatureIndex:
        alone = (np.arange(self.n_channels),) * 2
        blocks = [
            (self.centres, np.triu_indices(self.n_channels)),
            (self.bins, alone),
            (_centres(self.burst_bands), alone),
            *[(self.centres, self.channel_pairs)] * (2 * self.pairs),
        ]
        kind = np.repeat(range(len(blocks)), [len(hz) * len(pairs[0]) for hz, pairs in blocks])
        row = np.concatenate([np.repeat(range(len(hz)), len(pairs[0])) for hz, pairs in blocks])
        hertz = np.concatenate([np.repeat(hz, len(pairs[0])) for hz, pairs in blocks])
        first, second = np.hstack([np.tile(pairs, len(hz)) for hz, pairs in blocks])
        nearest = len(self.raw_bands) + np.abs(hertz[:, None] - _centres(self.bands)).argmin(axis=1)
        band = np.where(np.isin(kind, (SPECTRUM, BURST)), nearest, row).astype(np.intp)
        return FeatureIndex(kind, hertz.astype(np.float32), band, first, second)

    @cached_property
    def cells(self) -> Indexes:
        """Each feature's place in a flattened (band, channel, channel) array."""
        _, _, band, first, second = self.index
        return (band * self.n_channels + first) * self.n_channels + second

    @cached_property
    def n_tangent(self) -> int:
        """The tangent vectors come first in a frame."""
        return int(np.sum(self.index.kind == TANGENT))

    def split(self, extracted: FloatArray) -> Measurements:
        n, n_frames = self.n_channels, len(extracted)
        spectra = len(self.centres) * n
        bursts = spectra + len(self.bins)
        lags = bursts + len(self.burst_bands)
        return Measurements(
            extracted[:, :spectra].reshape(n_frames, -1, n, n),
            extracted[:, spectra:bursts],
            extracted[:, bursts:lags],
            extracted[:, lags:].reshape(n_frames, len(self.centres) * self.pairs, n, n),
        )

    def reordering(self, order: Sequence[int]) -> tuple[Indexes, FloatArray]:
        """Where each feature would come from if the channels came in this order, and its sign."""
        kind, hertz, band, first, second = self.index
        moved_first, moved_second = np.take(order, (first, second))
        low, high = np.sort((moved_first, moved_second), axis=0)
        # Features are in sorted order, so sorting them by their new places finds each one's source.
        source = np.lexsort((high, low, hertz, band, kind)).argsort()
        swapped = (kind == LAG) & (moved_first > moved_second)
        return source, np.where(swapped, -1, 1).astype(np.float32)


def _centres(bands: Sequence[Band]) -> FloatArray:
    return np.array([(low + high) / 2 for low, high in bands])


@cache
def frame_layout(n_channels: int, revision: int) -> FrameLayout:
    """More channels need wider bands, for a covariance that 5 s can estimate."""
    if n_channels <= 16:
        layout = FrameLayout(n_channels, _FINE_BANDS, (1, 21), 0.001)
    elif n_channels <= 32:
        layout = FrameLayout(n_channels, _MEDIUM_BANDS, (1, 21), 0.003)
    else:
        layout = FrameLayout(n_channels, _BROAD_BANDS, (1, 1), 0.01)
    if revision == 1:
        return layout
    layout = replace(layout, own_loading=0.05, floor=0.2, noise_weighted=True)
    if n_channels <= _FEW_CHANNELS:
        # A few channels give few covariances, so it pays to measure more.
        layout = replace(
            layout, spectrum=(1, 45), raw_bands=_BLINK_BANDS, burst_bands=_BURST_BANDS, pairs=True
        )
    return layout
