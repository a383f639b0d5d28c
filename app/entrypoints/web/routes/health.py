"""Routes for supervisors and monitoring. They need no key, and name no one."""

from anyio import move_on_after, to_thread
from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel

from app.entrypoints.web.plumbing.dependencies import Ctx
from app.entrypoints.web.plumbing.problems import problems
from app.platform import metrics
from app.platform.errors import Busy
from app.records.models.gauges import ModelGauges
from app.usecases.context import Context

router = APIRouter(tags=["health"])

_READY_SECONDS = 8


class Health(BaseModel):
    status: str = "ok"


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_liveness() -> Health:
    """The process answers."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=problems(503))
async def check_readiness(ctx: Ctx, request: Request) -> Health:
    """There is room for a request, the database takes writes, and the master key opens it."""
    request.app.state.admission.require_space()
    with move_on_after(_READY_SECONDS):
        # On a thread of its own, so that it tells of the database and not of a queue.
        threads = request.app.state.health_thread
        await to_thread.run_sync(_require_database, ctx, abandon_on_cancel=True, limiter=threads)
        return Health()
    raise Busy(f"The database took over {_READY_SECONDS} s to answer.")


def _require_database(ctx: Context) -> None:
    with ctx.db.read() as session:
        ctx.vault.require_current(session)
    ctx.db.require_writable()


@router.get("/metrics", response_class=PlainTextResponse)
def show_metrics(ctx: Ctx) -> PlainTextResponse:
    """Prometheus metrics, summed over this server's workers."""
    return PlainTextResponse(
        metrics.exposition(ModelGauges(ctx.db)), media_type=CONTENT_TYPE_LATEST
    )
