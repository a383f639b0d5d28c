"""The choices that define a recogniser, shared by the service and by evaluation."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

from ..common.errors import InvalidRequest
from ..common.parameters import Value, configure, former_values, names_of
from ..features.base import FeatureSet
from ..methods.base import Method
from ..signal.clean_signal import CleanSignal
from ..signal.cleaning import MIN_PROBE_SECONDS, clean
from ..signal.quality import Quality
from ..signal.recording import Recording
from .catalogue import FEATURE_SETS, METHODS

DEFAULT_METHOD = "mssvdd"


@dataclass(frozen=True)
class Pipeline:
    methods: ClassVar[Mapping[str, type[Method]]] = METHODS

    channels: tuple[str, ...]
    method: str = DEFAULT_METHOD
    features: str = ""
    """Empty for the method's own default."""
    params: Mapping[str, Value] = field(default_factory=dict)
    """Fields of the method or of the feature set; text is converted."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))
        if not self.channels or len(set(self.channels)) < len(self.channels):
            raise InvalidRequest("Name at least one channel, and each channel only once.")
        _require_known("method", self.method, list(self.methods))
        features = self.features or self.methods[self.method].default_features
        object.__setattr__(self, "features", features)
        _require_known("feature set", self.features, list(FEATURE_SETS))
        known = names_of(self.methods[self.method]) + names_of(FEATURE_SETS[self.features])
        for name in self.params:
            _require_known(f"parameter of {self.method} on {self.features}", name, known)
        resolved = self._resolved_params()
        object.__setattr__(self, "params", {name: resolved[name] for name in self.params})

    @cached_property
    def feature_set(self) -> FeatureSet:
        return self.scoring_method.bind(configure(FEATURE_SETS[self.features], self.params))

    @cached_property
    def scoring_method(self) -> Method:
        return configure(self.methods[self.method], self.params)

    @property
    def served(self) -> bool:
        return self.methods[self.method].served

    def prepare(
        self, recording: Recording, min_seconds: float = MIN_PROBE_SECONDS
    ) -> tuple[CleanSignal, Quality]:
        return clean(recording, self.channels, min_seconds)

    def to_json(self) -> dict[str, Any]:
        """Holds every parameter, so that a change of defaults cannot alter a stored model."""
        return {
            "channels": list(self.channels),
            "method": self.method,
            "features": self.features,
            "params": self._resolved_params(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Pipeline":
        """A parameter that is newer than the stored form keeps the behaviour from before it."""
        named = cls(stored["channels"], stored["method"], stored["features"], stored["params"])
        former = former_values(named.feature_set) | former_values(named.scoring_method)
        return replace(named, params=former | dict(named.params))

    def _resolved_params(self) -> dict[str, Value]:
        return asdict(self.feature_set) | asdict(self.scoring_method)


def _require_known(kind: str, name: str, choices: list[str]) -> None:
    if name not in choices:
        listed = f"Choose from: {', '.join(choices)}." if choices else "There are none to set."
        raise InvalidRequest(f"Unknown {kind}: {name[:40]!r}. {listed}")
