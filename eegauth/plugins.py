"""Base classes for a feature set or a method of your own. See docs/library.md."""

from ._bundled.core.common.parameters import one_of, ranged
from ._bundled.core.features.base import FeatureSet
from ._bundled.core.methods.base import Background, Method, Scorer
from ._bundled.core.signal.clean_signal import SFREQ, CleanSignal

__all__ = [
    "SFREQ",
    "Background",
    "CleanSignal",
    "FeatureSet",
    "Method",
    "Scorer",
    "one_of",
    "ranged",
]
