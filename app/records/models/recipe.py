"""Checks the method, features and parameters that an admin asks for."""

from collections.abc import Mapping, Sequence

from core.common.errors import InvalidRequest
from core.common.parameters import Value
from core.recognition.catalogue import EVALUATION_ONLY, METHODS
from core.recognition.pipeline import Pipeline

SERVED_METHODS = tuple(METHODS)

# Lets the rest be checked for a gallery that has no layout yet.
_ANY_LAYOUT = ("Cz",)


def served_pipeline(
    channels: Sequence[str] | None, method: str, features: str, params: Mapping[str, Value]
) -> Pipeline:
    if method not in SERVED_METHODS:
        kind = "is for `eegauth evaluate` only" if method in EVALUATION_ONLY else "is unknown"
        raise InvalidRequest(f"The method '{method}' {kind}. Use {' or '.join(SERVED_METHODS)}.")
    return Pipeline(tuple(channels or _ANY_LAYOUT), method, features, params)
