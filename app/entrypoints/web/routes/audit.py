from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse

from app.entrypoints.web.plumbing.dependencies import Admin, Ctx
from app.entrypoints.web.plumbing.downloads import attachment, download
from app.platform.fields import Page
from app.records.audit import trail
from app.records.audit.schemas import AuditFilter, AuditQuery, AuditView

router = APIRouter(prefix="/v1/admin/audit", tags=["audit"])


@router.get("")
def list_audit(ctx: Ctx, caller: Admin, query: Annotated[AuditQuery, Query()]) -> Page[AuditView]:
    """Who did what, newest first."""
    query.gallery = caller.narrow(query.gallery)
    return trail.page(ctx.db, caller, query, query.limit, query.after)


@router.get("/export", response_class=StreamingResponse, responses=download("text/csv"))
def export_audit(
    ctx: Ctx, caller: Admin, where: Annotated[AuditFilter, Query()]
) -> StreamingResponse:
    """The whole trail as CSV. Cells that a spreadsheet would run are marked as text."""
    where.gallery = caller.narrow(where.gallery)
    lines = trail.as_csv(ctx.db, caller, where)
    return StreamingResponse(lines, media_type="text/csv", headers=attachment("audit.csv"))
