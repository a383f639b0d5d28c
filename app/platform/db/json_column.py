"""JSON columns that read as empty when damaged, so that one row fails no query over many."""

from collections.abc import Callable
from typing import Any, get_origin

from pydantic import TypeAdapter
from sqlalchemy import JSON, Dialect, TypeDecorator

from app.platform.logs import log


class _DamagedList(list):
    pass


class _DamagedDict(dict):
    pass


def is_damaged(value: object) -> bool:
    return isinstance(value, _DamagedList | _DamagedDict)


class CheckedJson(TypeDecorator):
    impl = JSON(none_as_null=True)
    cache_ok = True

    def __init__(self, shape: Any) -> None:
        super().__init__()
        self.shape = shape

    def result_processor(self, dialect: Dialect, coltype: Any) -> Callable[[Any], Any]:
        parse = super().result_processor(dialect, coltype)
        validate = TypeAdapter(self.shape | None).validate_python
        empty = _DamagedList if get_origin(self.shape) is list else _DamagedDict

        def read(stored: Any) -> Any:
            try:
                value = parse(stored) if parse else stored
                validate(value)
            except (ValueError, TypeError):
                log.error("A stored JSON value is damaged. Run `eegauth check`.")
                return empty()
            return value

        return read
