"""The choices that define a recogniser, shared by the service and by evaluation."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from ..common.errors import InvalidRequest
from ..common.parameters import Value, configure, former_values, values_of
from ..features.base import FeatureSet
from ..methods.base import Method
from . import plugins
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
    own_method: Method | None = None
    own_features: FeatureSet | None = None
    """A program's own objects, which their names do not find again."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))
        if not self.channels or len(set(self.channels)) < len(self.channels):
            raise InvalidRequest("Name at least one channel, and each channel only once.")
        object.__setattr__(self, "features", self.features or self.scoring_method.default_features)
        resolved = self._resolved_params()
        for name in self.params:
            if name not in resolved:
                raise _unknown(f"parameter of {self.method} on {self.features}", name, resolved)
        object.__setattr__(self, "params", {name: resolved[name] for name in self.params})

    @classmethod
    def of(
        cls, channels: Sequence[str], method: Any, features: Any, params: Mapping[str, Value]
    ) -> Self:
        """Takes names, or whatever a plug-in's entry point may give."""
        own_method = own_features = None
        if not isinstance(method, str):
            own_method = plugins.as_method(method)
            method = type(own_method).__name__
        if features is not None and not isinstance(features, str):
            own_features = plugins.as_feature_set(features)
            features = getattr(own_features, "title", type(own_features).__name__)
        return cls(tuple(channels), method, features or "", params, own_method, own_features)

    @cached_property
    def feature_set(self) -> FeatureSet:
        kind = self.own_features or _named(plugins.FEATURES, self.features, FEATURE_SETS)
        return self.scoring_method.bind(configure(kind, self.params))

    @cached_property
    def scoring_method(self) -> Method:
        kind = self.own_method or _named(plugins.METHODS, self.method, self.methods)
        return configure(kind, self.params)

    @property
    def served(self) -> bool:
        return self.scoring_method.served

    def to_json(self) -> dict[str, Any]:
        """Holds every parameter, so that a change of defaults cannot alter a stored model."""
        packages = {
            group.title: group.loaded[name].package
            for group, name, built_in in self._names(self.method, self.features)
            if name not in built_in and name in group.loaded
        }
        return {
            "channels": list(self.channels),
            "method": self.method,
            "features": self.features,
            "params": self._resolved_params(),
            **({"plugins": packages} if packages else {}),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        for group, name, built_in in cls._names(stored["method"], stored["features"]):
            if name not in built_in:
                group.require(name, stored.get("plugins", {}).get(group.title))
        named = cls(stored["channels"], stored["method"], stored["features"])
        return named.with_stored_params(stored["params"])

    def with_stored_params(self, params: Mapping[str, Value]) -> Self:
        """A parameter that is newer than the stored form keeps the behaviour from before it."""
        former = former_values(self.feature_set) | former_values(self.scoring_method)
        return replace(self, params=former | dict(params))

    @classmethod
    def _names(cls, method: str, features: str) -> list[tuple[plugins.Group, str, Collection[str]]]:
        return [(plugins.METHODS, method, cls.methods), (plugins.FEATURES, features, FEATURE_SETS)]

    def _resolved_params(self) -> dict[str, Value]:
        return values_of(self.scoring_method) | values_of(self.feature_set)


def _named(group: plugins.Group, name: str, built_in: Mapping[str, Any]) -> Any:
    """A plug-in cannot take over a built-in name, which stored models rely on."""
    if name in built_in:
        return built_in[name]
    if plugin := group.find(name):
        return plugin.made
    raise _unknown(group.title, name, [*built_in, *group.names()])


def _unknown(kind: str, name: str, choices: Collection[str]) -> InvalidRequest:
    listed = f"Choose from: {', '.join(choices)}." if choices else "There are none to set."
    return InvalidRequest(f"Unknown {kind}: {name[:40]!r}. {listed}")
