"""Feature sets and methods that installed packages add through entry points.

A plug-in's base classes may come from the library's copy of `core` while the server runs its own,
so plug-ins are known by their methods and never by `isinstance`.
"""

import re
from collections.abc import Callable
from dataclasses import is_dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

from ..common.errors import InvalidRequest, MissingPlugin
from ..features.base import FeatureSet
from ..features.transformer import TransformerFeatures
from ..methods.base import Method


class Plugin(NamedTuple):
    made: Any
    package: str


class Group:
    """One group of entry points. A package is imported only when it is used, and then once."""

    def __init__(self, group: str, title: str, adapt: Callable[[Any], Any]) -> None:
        self.title = title
        self.loaded: dict[str, Plugin] = {}
        self._group = group
        self._adapt = adapt

    def names(self) -> list[str]:
        return sorted(entry_points(group=self._group).names)

    def find(self, name: str) -> Plugin | None:
        if name not in self.loaded:
            for entry in entry_points(group=self._group, name=name):
                self.loaded[name] = self._load(entry)
                break
        return self.loaded.get(name)

    def require(self, name: str, package: str | None) -> None:
        """For a stored model, which another package's plug-in of that name would misread."""
        plugin = self.find(name)
        if plugin is None or package not in (None, plugin.package):
            source = f"the package {package}" if package else "a plug-in"
            raise MissingPlugin(
                f"The model needs the {self.title} '{name}' from {source}, which is not installed. "
                f"Install it, or retrain with another {self.title}.",
                plugin=name,
            )

    def _load(self, entry: EntryPoint) -> Plugin:
        # Build tools differ in how they spell one package's name.
        package = re.sub(r"[-_.]+", "-", entry.dist.name if entry.dist else entry.module).lower()
        try:
            return Plugin(self._adapt(entry.load()), package)
        except Exception as error:
            raise MissingPlugin(
                f"The {self.title} '{entry.name}' from the package {package} does not load: "
                f"{type(error).__name__}: {error}",
                plugin=entry.name,
            ) from error


def as_feature_set(given: Any) -> FeatureSet:
    """From a `FeatureSet` or a scikit-learn transformer, or a class or function that makes one."""
    made = _made(given, "transform")
    if is_dataclass(made) and hasattr(made, "extract"):
        return made  # type: ignore[return-value]
    if hasattr(made, "fit") and hasattr(made, "transform"):
        return TransformerFeatures(transformer=made)
    raise InvalidRequest(
        "`features` must be a name, a scikit-learn transformer (with `fit` and `transform`) or an "
        f"eegauth.plugins.FeatureSet, not a {type(made).__name__}."
    )


def as_method(given: Any) -> Method:
    made = _made(given, "scorer")
    if is_dataclass(made) and hasattr(made, "scorer"):
        return made  # type: ignore[return-value]
    raise InvalidRequest(
        f"`method` must be a name or an eegauth.plugins.Method, not a {type(made).__name__}."
    )


def _made(given: Any, attribute: str) -> Any:
    if not isinstance(given, type) and (hasattr(given, attribute) or not callable(given)):
        return given
    try:
        return given()
    except TypeError as error:
        raise InvalidRequest(
            f"{getattr(given, '__name__', 'It')} cannot be called with no arguments: {error}. Give "
            "an instance, or wrap a function of windows in scikit-learn's FunctionTransformer."
        ) from error


FEATURES = Group("eegauth.features", "feature set", as_feature_set)
METHODS = Group("eegauth.methods", "method", as_method)
