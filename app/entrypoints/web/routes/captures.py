from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, FastAPI, Path, Request, Security
from fastapi.security import HTTPBearer
from pydantic import ValidationError

from app.entrypoints.web.plumbing.bodies import json_fields
from app.entrypoints.web.plumbing.dependencies import (
    AnyCaller,
    Ctx,
    Enroller,
    GalleryChoice,
    either_gallery,
)
from app.entrypoints.web.plumbing.problems import invalid, problems
from app.usecases.captures import confirming, lookup, opening, receiving
from app.usecases.captures.schemas import (
    CaptureBrief,
    CaptureProgress,
    CaptureRequest,
    CaptureView,
    Chunk,
    NewCapture,
)
from app.usecases.context import Context

_LONG_CHUNK_BYTES = 2**19


@asynccontextmanager
async def _with_own_threads(app: FastAPI) -> AsyncIterator[None]:
    """However many chunks wait, they hold up no other route, nor do long ones the short."""
    # A second thread only fights for the interpreter, unless there is a network to wait for.
    app.state.chunk_threads = CapacityLimiter(1 if app.state.context.db.is_sqlite else 2)
    app.state.long_chunk_thread = CapacityLimiter(1)
    yield


router = APIRouter(prefix="/v1/captures", tags=["captures"], lifespan=_with_own_threads)

CaptureId = Annotated[str, Path(description="The capture's `id`.")]

# Only documents the token: the gate has checked it before the body was read.
_TOKEN = [Security(HTTPBearer(scheme_name="CaptureToken", description="The capture's `token`."))]
_CHUNK = {"required": True, "content": {"application/json": {"schema": Chunk.model_json_schema()}}}


@router.post("", status_code=201, responses=problems(409))
def create_capture(
    ctx: Ctx,
    caller: AnyCaller,
    body: CaptureRequest,
    request: Request,
    gallery: GalleryChoice = None,
) -> NewCapture:
    """Open a capture. It needs the scope `verify` or `enroll`, as its `purpose` says."""
    body.gallery = either_gallery(body.gallery, gallery)
    return opening.open_capture(ctx, caller, body, str(request.base_url))


@router.get("/{capture_id}")
def get_capture(ctx: Ctx, caller: AnyCaller, capture_id: CaptureId) -> CaptureView:
    """The outcome. Believe this, and nothing that the browser says."""
    return lookup.show(ctx, caller, capture_id)


@router.post("/{capture_id}/confirm", responses=problems(409))
def confirm_capture(ctx: Ctx, caller: Enroller, capture_id: CaptureId) -> CaptureView:
    """You know by other means who it was: add the kept signal to their enrollment."""
    return confirming.confirm(ctx, caller, capture_id)


@router.get("/{capture_id}/brief", dependencies=_TOKEN)
def get_capture_brief(ctx: Ctx, capture_id: CaptureId) -> CaptureBrief:
    """What a page or a command needs to know before it streams."""
    return lookup.brief(ctx, capture_id)


@router.post(
    "/{capture_id}/signal",
    responses=problems(409),
    openapi_extra={"requestBody": _CHUNK, "security": [{"CaptureToken": []}]},
)
async def send_signal(request: Request, capture_id: CaptureId) -> CaptureProgress:
    """Stream a chunk. It may repeat, overlap or come late. The answer never holds a score."""
    state, body = request.app.state, await request.body()
    threads = state.long_chunk_thread if len(body) > _LONG_CHUNK_BYTES else state.chunk_threads
    return await to_thread.run_sync(_receive, state.context, capture_id, body, limiter=threads)


def _receive(ctx: Context, capture_id: str, body: bytes) -> CaptureProgress:
    try:
        chunk = Chunk.model_validate(json_fields(body))
    except ValidationError as error:
        raise invalid(error.errors()) from None
    return receiving.receive(ctx, capture_id, chunk)
