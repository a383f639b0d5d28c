from fastapi import APIRouter

from app.entrypoints.web.plumbing.dependencies import Admin, Ctx, GalleryFilter
from app.entrypoints.web.plumbing.problems import problems
from app.platform.fields import GalleryName, Listing
from app.usecases.galleries import manage
from app.usecases.galleries.schemas import GalleryPolicy, GalleryRequest, GalleryView

router = APIRouter(prefix="/v1/admin/galleries", tags=["galleries"])


@router.post("", status_code=201, responses=problems(409))
def create_gallery(ctx: Ctx, caller: Admin, body: GalleryRequest) -> GalleryView:
    """Create a gallery: one population on one electrode layout."""
    return manage.create(ctx.db, caller, body)


@router.get("")
def list_galleries(ctx: Ctx, caller: Admin, gallery: GalleryFilter = None) -> Listing[GalleryView]:
    """The galleries that your key reaches."""
    return Listing(items=manage.list_galleries(ctx.db, caller.narrow(gallery)))


@router.get("/{name}")
def show_gallery(ctx: Ctx, caller: Admin, name: GalleryName) -> GalleryView:
    """One gallery, with its policy and head count."""
    return manage.list_galleries(ctx.db, caller.choose(name))[0]


@router.patch("/{name}")
def change_gallery(ctx: Ctx, caller: Admin, name: GalleryName, body: GalleryPolicy) -> GalleryView:
    """Change a gallery's policy. Its method and features change by retraining."""
    return manage.change(ctx.db, caller, name, body)


@router.delete("/{name}", status_code=204)
def erase_gallery(ctx: Ctx, caller: Admin, name: GalleryName) -> None:
    """Erase a gallery with its people, models and keys. `default` comes back empty."""
    manage.erase(ctx, caller, name)
