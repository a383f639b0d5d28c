import csv
import io
import time
from collections.abc import Iterable, Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.db.prepared import prepared_insert
from app.platform.fields import Page
from app.platform.logs import request_id
from app.records.audit.schemas import AuditFilter, AuditView
from app.records.audit.tables import AuditEntry
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from core.common.spreadsheet import as_text

_APPEND = prepared_insert(AuditEntry, "id")
_EXPORT_PAGE = 1000


def record(
    session: Session,
    caller: Caller | None,
    action: str,
    *,
    gallery: str | None,
    person: str | None = None,
    outcome: str = "ok",
    model: str | None = None,
    target: str | None = None,
) -> None:
    """Append in the transaction of the deed itself: neither is stored without the other."""
    _APPEND.run(
        session,
        time=time.time(),
        request_id=request_id.get(),
        key_id=caller and caller.key_id,
        key_name=caller and caller.name,
        action=action,
        gallery=gallery,
        person=person,
        outcome=str(outcome),
        model=model,
        target=target,
    )


def page(
    db: Database, caller: Caller, where: AuditFilter, limit: int, after: int | None
) -> Page[AuditView]:
    wanted = where.model_dump(include=set(AuditFilter.model_fields), exclude_none=True)
    query = select(AuditEntry).filter_by(**wanted).order_by(AuditEntry.id.desc()).limit(limit + 1)
    if caller.gallery is not None:
        # An erased gallery of the same name was someone else's.
        founded = select(Gallery.created_at).where(Gallery.name == caller.gallery)
        query = query.where(AuditEntry.time >= founded.scalar_subquery())
    if after is not None:
        query = query.where(AuditEntry.id < after)
    with db.read() as session:
        items = [AuditView.model_validate(entry) for entry in session.scalars(query)]
    return Page(items=items[:limit], next=str(items[limit - 1].id) if items[limit:] else None)


def as_csv(db: Database, caller: Caller, where: AuditFilter) -> Iterator[str]:
    # The mark makes spreadsheets read names as UTF-8.
    yield "\ufeff" + _csv_lines([AuditView.model_fields])
    after = None
    while True:
        found = page(db, caller, where, _EXPORT_PAGE, after)
        yield _csv_lines(entry.model_dump(mode="json").values() for entry in found.items)
        if found.next is None:
            return
        after = int(found.next)


def _csv_lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        ["" if cell is None else as_text(str(cell)) for cell in row] for row in rows
    )
    return text.getvalue()
