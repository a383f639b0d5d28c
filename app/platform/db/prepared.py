"""Statements of the login path, compiled once and run straight on the driver's cursor.

For a statement this small, SQLAlchemy's work on each execution costs more than the database's.
It takes and gives plain values. Whatever is to be changed as an object comes from the session.
"""

from collections.abc import Sequence
from typing import Any, cast

from sqlalchemy import ClauseElement, Connection, Dialect, bindparam, exc, insert
from sqlalchemy.orm import Session

from app.platform.db.base import Table
from app.platform.db.json_column import CheckedJson


class Prepared:
    """It neither flushes the session nor touches its objects."""

    def __init__(self, statement: ClauseElement) -> None:
        self._statement = statement
        self._by_dialect: dict[str, _Compiled] = {}

    def run(self, session: Session, **values: object) -> list[Sequence[Any]]:
        connection = cast(Connection, session.bind)
        dialect = connection.dialect
        if dialect.name not in self._by_dialect:
            self._by_dialect[dialect.name] = _Compiled(self._statement, dialect)
        compiled = self._by_dialect[dialect.name]
        try:
            return compiled.run(connection.connection.cursor(), values)
        except dialect.loaded_dbapi.Error as error:
            connection.invalidate()
            raise exc.DBAPIError.instance(
                compiled.sql, None, error, dialect.loaded_dbapi.Error, dialect=dialect
            ) from error


class _Compiled:
    def __init__(self, statement: Any, dialect: Dialect) -> None:
        compiled = statement.compile(dialect=dialect)
        self.sql: str = compiled.string
        self._order: list[str] | None = compiled.positiontup
        columns = statement.selected_columns if statement.is_select else ()
        # psycopg gives numbers ready made, and SQLAlchemy would want their type codes.
        converters = (
            c.type.dialect_impl(dialect).result_processor(dialect, None)
            if dialect.name == "sqlite" or isinstance(c.type, CheckedJson)
            else None
            for c in columns
        )
        self._converters = [(i, convert) for i, convert in enumerate(converters) if convert]

    def run(self, cursor: Any, values: dict[str, object]) -> list[Sequence[Any]]:
        cursor.execute(self.sql, [values[name] for name in self._order] if self._order else values)
        rows = cursor.fetchall() if cursor.description else []
        cursor.close()
        if self._converters:
            rows = [list(row) for row in rows]
            for row in rows:
                for place, convert in self._converters:
                    row[place] = convert(row[place])
        return rows


def prepared_insert(table: type[Table], *left_out: str) -> Prepared:
    names = [column.name for column in table.__table__.columns if column.name not in left_out]
    return Prepared(insert(table).inline().values({name: bindparam(name) for name in names}))
