"""Checks the method, features and parameters that an admin asks for."""

from collections.abc import Mapping, Sequence

from core.common.errors import InvalidRequest
from core.common.parameters import Value
from core.recognition import plugins
from core.recognition.catalogue import EVALUATION_ONLY, METHODS
from core.recognition.pipeline import Pipeline

SERVED_METHODS = tuple(METHODS)

# Lets the rest be checked for a gallery that has no layout yet.
_ANY_LAYOUT = ("Cz",)


def served_pipeline(
    channels: Sequence[str] | None, method: str, features: str, params: Mapping[str, Value]
) -> Pipeline:
    installed = [name for name in plugins.METHODS.names() if name not in EVALUATION_ONLY]
    known = method in SERVED_METHODS or method in installed
    if known:
        pipeline = Pipeline(tuple(channels or _ANY_LAYOUT), method, features, params)
        if pipeline.served:
            return pipeline
    kind = "is for `eegauth evaluate` only" if known or method in EVALUATION_ONLY else "is unknown"
    others = dict.fromkeys(name for name in (*SERVED_METHODS, *installed) if name != method)
    raise InvalidRequest(f"The method '{method}' {kind}. Use {' or '.join(others)}.")
