"""Checks the method, features and parameters that an admin asks for."""

from collections.abc import Mapping, Sequence

from core.common.errors import InvalidRequest
from core.common.parameters import Value
from core.recognition import plugins
from core.recognition.catalogue import EVALUATION_ONLY, FEATURE_SETS, METHODS
from core.recognition.pipeline import Pipeline

SERVED_METHODS = tuple(dict.fromkeys([*METHODS, *plugins.METHODS.names()]))
SERVED_FEATURES = tuple(dict.fromkeys([*FEATURE_SETS, *plugins.FEATURES.names()]))
"""The names to offer, with the plug-ins that were installed when the server started."""

# Lets the rest be checked for a gallery that has no layout yet.
_ANY_LAYOUT = ("Cz",)


def served_pipeline(
    channels: Sequence[str] | None, method: str, features: str, params: Mapping[str, Value]
) -> Pipeline:
    known = method in METHODS or (method not in EVALUATION_ONLY and plugins.METHODS.find(method))
    if known:
        pipeline = Pipeline(tuple(channels or _ANY_LAYOUT), method, features, params)
        if pipeline.served:
            return pipeline
    kind = "is for `eegauth evaluate` only" if known or method in EVALUATION_ONLY else "is unknown"
    others = [name for name in SERVED_METHODS if name != method]
    raise InvalidRequest(f"The method '{method}' {kind}. Use {' or '.join(others)}.")
