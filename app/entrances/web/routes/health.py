"""Routes for supervisors and monitoring. They need no key, and name no one."""

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel

from app.entrances.web.plumbing.dependencies import Ctx
from app.entrances.web.plumbing.problems import problems
from app.platform import metrics
from app.records.models.gauges import ModelGauges

router = APIRouter(tags=["health"])


class Health(BaseModel):
    status: str = "ok"


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_liveness() -> Health:
    """The process answers."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=problems(503))
def check_readiness(ctx: Ctx) -> Health:
    """The database answers, and this server's master key opens it."""
    with ctx.db.read() as session:
        ctx.vault.require_current(session)
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
def show_metrics(ctx: Ctx) -> PlainTextResponse:
    """Prometheus metrics, summed over this server's workers."""
    return PlainTextResponse(
        metrics.exposition(ModelGauges(ctx.db)), media_type=CONTENT_TYPE_LATEST
    )
