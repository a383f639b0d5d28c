"""Parameters of methods and feature sets: dataclass fields that users may set by name."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import Field, field, fields, replace
from typing import Any, TypeVar

from .errors import InvalidRequest

Value = str | int | float | bool
T = TypeVar("T")

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def ranged(default: T, low: float, high: float, formerly: T | None = None) -> T:
    """A numeric field that users may set from `low` to `high`, both included.

    `formerly` is its value in models that were stored before the field existed.
    """
    return field(default=default, metadata={"range": (low, high), "formerly": formerly})


def one_of(default: str, *others: str) -> str:
    """A text field that users may set to one of these choices."""
    return field(default=default, metadata={"choices": (default, *others)})


def names_of(kind: Any) -> list[str]:
    return [parameter.name for parameter in _parameters(kind)]


def values_of(configured: Any) -> dict[str, Value]:
    return {name: getattr(configured, name) for name in names_of(configured)}


def former_values(kind: Any) -> dict[str, Value]:
    values = {parameter.name: parameter.metadata.get("formerly") for parameter in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}


def configure(kind: Any, params: Mapping[str, Value]) -> Any:
    """An instance of a dataclass, or a copy of one, with those of `params` that are its own."""
    given = {p.name: _checked(p, params[p.name]) for p in _parameters(kind) if p.name in params}
    return kind(**given) if isinstance(kind, type) else replace(kind, **given)


def _parameters(kind: Any) -> list[Field[Any]]:
    return [each for each in fields(kind) if isinstance(each.default, Value)]


def _checked(parameter: Field[Any], given: Value) -> Value:
    text = str(given).strip()
    if isinstance(parameter.default, bool):
        if text.lower() not in _BOOLEANS:
            raise _refusal(parameter, "true or false", text)
        return _BOOLEANS[text.lower()]
    if isinstance(parameter.default, int | float):
        return _number(parameter, text)
    choices = parameter.metadata.get("choices", (text,))
    if text not in choices:
        raise _refusal(parameter, f"one of {', '.join(choices)}", text)
    return text


def _number(parameter: Field[Any], text: str) -> int | float:
    whole = isinstance(parameter.default, int)
    low, high = parameter.metadata.get("range", (-math.inf, math.inf))
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and low <= value <= high) or (whole and not value.is_integer()):
        wanted = "a whole number" if whole else "a number"
        limits = f" from {low:g} to {high:g}" if "range" in parameter.metadata else ""
        raise _refusal(parameter, wanted + limits, text)
    return int(value) if whole else value


def _refusal(parameter: Field[Any], wanted: str, given: str) -> InvalidRequest:
    return InvalidRequest(f"Parameter {parameter.name} must be {wanted}, not {given[:40]!r}.")


def parse_params(assignments: Iterable[str]) -> dict[str, str]:
    params = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InvalidRequest(f"Write the parameter {assignment!r} as NAME=VALUE.")
        params[name.strip()] = value
    return params
