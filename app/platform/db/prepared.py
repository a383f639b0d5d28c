"""Statements of the login path, compiled once and run straight on the driver's cursor.

Through SQLAlchemy's ORM, a whole verification takes a tenth longer. Use that everywhere else.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, cast

from sqlalchemy import Connection, Dialect, bindparam, exc, insert, update
from sqlalchemy.orm import Session

from app.platform.db.base import Table
from app.platform.db.json_column import CheckedJson

_LOADED = "prepared objects"


class Prepared:
    """Takes plain values only, and does not flush the session."""

    def __init__(self, statement: Any) -> None:
        self._statement = statement
        self._by_dialect: dict[str, _Compiled] = {}
        self._selected = statement.column_descriptions if statement.is_select else []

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

    def first(self, session: Session, **values: object) -> list[Any] | None:
        """The first row, with an object for each selected table, as the ORM would give it.

        The commit of `Database.write` stores what was changed in these objects.
        """
        if not (rows := self.run(session, **values)):
            return None
        cells, row = iter(rows[0]), []
        for selected in self._selected:
            if not isinstance(table := selected["expr"], type):
                row.append(next(cells))
                continue
            loaded = dict(zip(_columns(table), cells, strict=False))
            # An outer join that found nothing gives only nulls.
            row.append(None if all(v is None for v in loaded.values()) else table())
            if row[-1] is not None:
                vars(row[-1]).update(loaded)
                session.info.setdefault(_LOADED, []).append((row[-1], loaded))
        return row


def save_changes(session: Session) -> None:
    for instance, loaded in session.info.pop(_LOADED, ()):
        now = vars(instance)
        if changed := {name: now[name] for name, old in loaded.items() if now[name] != old}:
            key = {f"old_{c.name}": loaded[c.name] for c in instance.__table__.primary_key}
            _update(instance.__class__, *changed).run(session, **changed, **key)


def prepared_insert(table: type[Table], *left_out: str) -> Prepared:
    names = [name for name in _columns(table) if name not in left_out]
    return Prepared(insert(table).inline().values({name: bindparam(name) for name in names}))


@cache
def _update(table: type[Table], *names: str) -> Prepared:
    the_row = (column == bindparam(f"old_{column.name}") for column in table.__table__.primary_key)
    return Prepared(update(table).where(*the_row).values({name: bindparam(name) for name in names}))


@cache
def _columns(table: type[Table]) -> list[str]:
    return table.__table__.columns.keys()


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
