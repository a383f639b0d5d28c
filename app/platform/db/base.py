"""What every table shares. Times are stored as seconds since 1970, UTC."""

import secrets
from typing import Any, ClassVar

from sqlalchemy import Double, MetaData
from sqlalchemy.orm import DeclarativeBase

from app.platform.db.json_column import CheckedJson


class Table(DeclarativeBase):
    # Named constraints can be altered by later migrations, on SQLite too.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        float: Double,
        list[str]: CheckedJson(list[str]),
        dict[str, Any]: CheckedJson(dict[str, Any]),
    }


def new_id() -> str:
    """Random, so that a row's id is known before its data is encrypted, and is never reused."""
    return secrets.token_hex(8)
