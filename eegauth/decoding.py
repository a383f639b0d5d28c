"""From the server's JSON to typed results.

Pydantic would make the start of every command a quarter slower, and unless told otherwise it takes
the text "yes" for an acceptance.
"""

from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from datetime import datetime
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from .errors import ClientError


@dataclass(frozen=True)
class Answer:
    """A field with a default is one that an older server does not send."""

    json: dict[str, Any] = field(repr=False, compare=False)
    """The answer as it came, with any fields that a newer server has added."""


Result = TypeVar("Result", bound=Answer)

_field_types = cache(get_type_hints)


def decode(result_type: type[Result], document: Any) -> Result:
    try:
        return _decode(result_type, document)
    except (TypeError, ValueError) as error:
        detail = f"The answer is not eegauth's {result_type.__name__}. Check EEGAUTH_URL."
        raise ClientError("unexpected_answer", detail) from error


def _decode(kind: Any, value: Any) -> Any:
    if kind is Any:
        return value
    if get_origin(kind) is UnionType:
        return None if value is None else _decode(get_args(kind)[0], value)
    if get_origin(kind) is list:
        return [_decode(get_args(kind)[0], item) for item in _checked(list, value)]
    if kind is datetime:
        return datetime.fromisoformat(value)
    if isinstance(kind, type) and is_dataclass(kind):
        return _decode_fields(kind, {**_checked(dict, value), "json": value})
    return _checked(int | float if kind is float else get_origin(kind) or kind, value)


def _decode_fields(kind: Any, members: dict[str, Any]) -> Any:
    names = [
        each.name
        for each in fields(kind)
        if members.get(each.name) is not None or each.default is each.default_factory is MISSING
    ]
    return kind(**{name: _decode(_field_types(kind)[name], members.get(name)) for name in names})


def _checked(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{type(value).__name__} in place of {kind}")
    return value
