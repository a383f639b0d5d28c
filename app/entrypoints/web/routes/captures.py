import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, FastAPI, Path, Query, Request, Response, Security
from fastapi.security import HTTPBearer
from starlette.types import ASGIApp, Receive, Scope, Send

from app.entrypoints.web.plumbing.dependencies import (
    AnyCaller,
    Ctx,
    Enroller,
    GalleryChoice,
    either_gallery,
)
from app.entrypoints.web.plumbing.problems import problems
from app.entrypoints.web.routes.chunk_queue import ChunkQueue
from app.entrypoints.web.routes.long_polls import LongPolls
from app.usecases.captures import confirming, ending, lookup, opening
from app.usecases.captures.schemas import (
    CaptureBrief,
    CaptureProgress,
    CaptureRequest,
    CaptureView,
    Chunk,
    NewCapture,
)
from core.recognition.presence.watch import Presence

MAX_WAIT_SECONDS = 60

_SIGNAL_PATH = re.compile(r"/v1/captures/([^/]+)/signal")


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.chunk_queue = ChunkQueue(app.state.context)
    app.state.long_polls = LongPolls(app.state.context)
    yield


router = APIRouter(prefix="/v1/captures", tags=["captures"], lifespan=_lifespan)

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
    """Open a capture. It needs the scope `enroll` for that purpose, and otherwise `verify`."""
    body.gallery = either_gallery(body.gallery, gallery)
    return opening.open_capture(ctx, caller, body, str(request.base_url))


@router.get("/{capture_id}")
async def get_capture(
    ctx: Ctx,
    caller: AnyCaller,
    capture_id: CaptureId,
    request: Request,
    wait: Annotated[
        float,
        Query(ge=0, description=f"Seconds to wait for a change; at most {MAX_WAIT_SECONDS} count."),
    ] = 0,
    presence: Annotated[
        Presence | None, Query(description="What you last saw. If it is another, do not wait.")
    ] = None,
) -> CaptureView:
    """The outcome. Believe this, and nothing that the browser says."""
    show = partial(to_thread.run_sync, lookup.show, ctx, caller, capture_id)
    view = await show()
    if not wait or presence not in (None, view.presence):
        return view
    request.state.release_place()
    polls: LongPolls = request.app.state.long_polls
    return await polls.next_change(caller, view, show, min(wait, MAX_WAIT_SECONDS))


@router.delete("/{capture_id}", status_code=204)
def end_capture(ctx: Ctx, caller: AnyCaller, capture_id: CaptureId) -> None:
    """End it, and delete its signal. The outcome can still be read."""
    ending.end(ctx, caller, capture_id)


@router.post("/{capture_id}/confirm", responses=problems(409))
def confirm_capture(ctx: Ctx, caller: Enroller, capture_id: CaptureId) -> CaptureView:
    """You know by other means who it was: add the kept signal to their enrollment."""
    return confirming.confirm(ctx, caller, capture_id)


@router.get("/{capture_id}/brief", dependencies=_TOKEN)
def get_capture_brief(ctx: Ctx, capture_id: CaptureId) -> CaptureBrief:
    """What a page or a command needs to know before it streams."""
    return lookup.brief(ctx, capture_id)


@router.post("/{capture_id}/stop", dependencies=_TOKEN)
def stop_capture(ctx: Ctx, capture_id: CaptureId) -> CaptureProgress:
    """The wearer ends it."""
    return ending.stop(ctx, capture_id)


@router.post(
    "/{capture_id}/signal",
    response_model=CaptureProgress,
    responses=problems(409),
    openapi_extra={"requestBody": _CHUNK, "security": [{"CaptureToken": []}]},
)
async def send_signal(request: Request, capture_id: CaptureId) -> Response:
    """Stream a chunk. It may repeat, overlap or come late. The answer never holds a score."""
    state = request.app.state
    progress = await state.chunk_queue.receive(state.pools, capture_id, await request.body())
    return Response(progress.model_dump_json(), media_type="application/json")


class ChunkShortcut:
    """Takes a chunk straight to its route. Routing and dependencies would double its HTTP cost."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._route = next(r for r in router.routes if getattr(r, "endpoint", None) is send_signal)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # The path is read as the gate reads it, which has then checked the capture's token.
        path = scope.get("path", "").removeprefix(scope.get("root_path", ""))
        if scope.get("method") == "POST" and (found := _SIGNAL_PATH.fullmatch(path)):
            scope["route"] = self._route
            response = await send_signal(Request(scope, receive), found[1])
            await response(scope, receive, send)
        else:
            await self.app(scope, receive, send)
