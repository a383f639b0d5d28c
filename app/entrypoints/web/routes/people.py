from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.entrypoints.web.plumbing.dependencies import (
    QUERY_ONLY,
    Admin,
    Ctx,
    Enroller,
    Eraser,
    GalleryChoice,
)
from app.entrypoints.web.plumbing.downloads import attachment, download
from app.entrypoints.web.plumbing.openapi import takes_recording
from app.entrypoints.web.plumbing.problems import problems
from app.entrypoints.web.plumbing.uploads import submit
from app.platform.fields import Page, PersonName, Text
from app.usecases.enrollment import enroll as enrollment
from app.usecases.enrollment.schemas import EnrollForm, Enrollment
from app.usecases.logins.report import report
from app.usecases.logins.schemas import LoginReport
from app.usecases.people import erase, lookup
from app.usecases.people.export import export_person
from app.usecases.people.overruling import overrule
from app.usecases.people.schemas import PeopleQuery, PersonDetail, PersonView

router = APIRouter(prefix="/v1", tags=["people"])


@router.post("/enroll", status_code=201, openapi_extra=takes_recording(EnrollForm))
async def enroll(request: Request, caller: Enroller) -> Enrollment:
    """Enroll a person, or add a recording to one. Another day's recording helps most."""
    return await submit(request, caller, EnrollForm, enrollment.enroll)


@router.post("/admin/background", status_code=201, openapi_extra=takes_recording(EnrollForm))
async def add_background(request: Request, caller: Admin) -> Enrollment:
    """Add a recording that only trains the background model. It never lets anyone log in."""
    return await submit(request, caller, EnrollForm, enrollment.add_background)


@router.get("/people")
def list_people(
    ctx: Ctx, caller: Enroller, query: Annotated[PeopleQuery, Query()]
) -> Page[PersonView]:
    """People in order of name."""
    return lookup.page(ctx.db, caller.choose(query.gallery), query)


# `:path`, because a name may hold a slash.
@router.get("/people/{person:path}")
def show_person(
    ctx: Ctx, caller: Enroller, person: PersonName, gallery: GalleryChoice = None
) -> PersonDetail:
    """One person, with their recordings."""
    return lookup.show(ctx.db, caller.choose(gallery), person)


@router.delete("/people/{person:path}", status_code=204, dependencies=QUERY_ONLY)
def erase_person(
    ctx: Ctx, caller: Eraser, person: PersonName, gallery: GalleryChoice = None
) -> None:
    """Erase a person's signal, templates and sketches, and their spheres in every model."""
    erase.erase_person(ctx, caller, caller.choose(gallery), person)


@router.get("/admin/logins")
def report_logins(ctx: Ctx, caller: Admin, gallery: GalleryChoice = None) -> LoginReport:
    """Rejections and thresholds over the gallery's life, and the accounts that need help."""
    return report(ctx.db, caller.choose(gallery))


@router.post("/admin/people/{person:path}/unlock", dependencies=QUERY_ONLY)
def unlock_person(
    ctx: Ctx, caller: Admin, person: PersonName, gallery: GalleryChoice = None
) -> PersonDetail:
    """Clear a person's failed attempts."""
    return lookup.unlock(ctx.db, caller, caller.choose(gallery), person)


@router.get(
    "/admin/people/{person:path}/export",
    response_class=Response,
    responses=download("application/zip"),
)
def export(ctx: Ctx, caller: Admin, person: PersonName, gallery: GalleryChoice = None) -> Response:
    """Everything stored about a person, decrypted, as a zip of JSON and NumPy files."""
    archive = export_person(ctx, caller, caller.choose(gallery), person)
    return Response(archive, media_type="application/zip", headers=attachment("person.zip"))


@router.delete("/admin/people/{person:path}/adaptation", status_code=204, dependencies=QUERY_ONLY)
def revert_adaptation(
    ctx: Ctx, caller: Admin, person: PersonName, gallery: GalleryChoice = None
) -> None:
    """Take a person's template back to their enrollment alone."""
    erase.revert_adaptation(ctx, caller, caller.choose(gallery), person)


@router.delete("/admin/recordings/{id}", status_code=204)
def delete_recording(ctx: Ctx, caller: Admin, id: Text) -> None:
    """Delete one recording, and rebuild the template. With their last, the person goes too."""
    erase.delete_recording(ctx, caller, id)


@router.post("/admin/recordings/{id}/overrule", responses=problems(409))
def overrule_recording(ctx: Ctx, caller: Admin, id: Text) -> PersonDetail:
    """Vouch for a recording that was `left_out`: it joins the template, and every later model."""
    return overrule(ctx, caller, id, overruled=True)


@router.delete("/admin/recordings/{id}/overrule")
def withdraw_overruling(ctx: Ctx, caller: Admin, id: Text) -> PersonDetail:
    """Leave a recording to training's judgement again."""
    return overrule(ctx, caller, id, overruled=False)
