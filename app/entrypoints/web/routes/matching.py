from fastapi import APIRouter, Request

from app.entrypoints.web.plumbing.dependencies import AnyCaller, Identifier, Verifier
from app.entrypoints.web.plumbing.openapi import takes_recording
from app.entrypoints.web.plumbing.problems import problems
from app.entrypoints.web.plumbing.uploads import submit
from app.usecases.context import Context
from app.usecases.headset_setup import wired_gallery
from app.usecases.matching import identify as identification
from app.usecases.matching import verify as verification
from app.usecases.matching.schemas import (
    Identification,
    IdentifyForm,
    InspectForm,
    Inspection,
    Verification,
    VerifyForm,
)
from app.usecases.submission import Submission
from core.signal import inspection

router = APIRouter(prefix="/v1", tags=["matching"])


@router.post("/verify", responses=problems(409), openapi_extra=takes_recording(VerifyForm))
async def verify(request: Request, caller: Verifier) -> Verification:
    """Check a claimed identity. A rejected claim is an answer, not an error."""
    return await submit(request, caller, VerifyForm, verification.verify)


@router.post("/identify", responses=problems(409), openapi_extra=takes_recording(IdentifyForm))
async def identify(request: Request, caller: Identifier) -> Identification:
    """Find out whose recording this is. A stranger gets null."""
    return await submit(request, caller, IdentifyForm, identification.identify)


@router.post(
    "/inspect",
    response_model_exclude_none=True,
    openapi_extra=takes_recording(InspectForm, idempotent=False),
)
async def inspect(request: Request, caller: AnyCaller) -> Inspection:
    """Show what is read from a recording, what is assumed and what is ignored. Stores nothing."""
    return await submit(request, caller, InspectForm, _inspect)


def _inspect(ctx: Context, submission: Submission[InspectForm]) -> Inspection:
    """With a wiring, a check of contact names the real sites and passes over unused pins."""
    with ctx.db.read() as session:
        gallery = wired_gallery(session, submission.gallery)
    recording = submission.read(gallery)
    return Inspection(**inspection.inspect(recording, submission.form.preview))
