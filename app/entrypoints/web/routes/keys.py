from fastapi import APIRouter

from app.entrypoints.web.plumbing.dependencies import (
    Admin,
    AnyCaller,
    Ctx,
    GalleryFilter,
    either_gallery,
)
from app.entrypoints.web.plumbing.problems import problems
from app.platform.fields import Listing, Text
from app.records.keys.caller import Scope
from app.usecases.keys import manage
from app.usecases.keys.schemas import KeyRequest, KeyView, NewKey, OwnKey

router = APIRouter(tags=["keys"])


@router.get("/v1/key")
async def show_own_key(caller: AnyCaller) -> OwnKey:
    """What the key that you sent may do."""
    return OwnKey(
        id=caller.key_id,
        name=caller.name,
        scopes=[Scope(scope) for scope in caller.scopes],
        gallery=caller.gallery,
        new_people_only=caller.new_people_only,
    )


@router.post("/v1/admin/keys", status_code=201)
def create_key(ctx: Ctx, caller: Admin, body: KeyRequest, gallery: GalleryFilter = None) -> NewKey:
    """Create an API key. It gets no more than your own has. Its secret is in this answer only."""
    body.gallery = either_gallery(body.gallery, gallery)
    return manage.create(ctx.db, caller, body)


@router.get("/v1/admin/keys")
def list_keys(ctx: Ctx, caller: Admin, gallery: GalleryFilter = None) -> Listing[KeyView]:
    """All keys, revoked ones too, oldest first."""
    return Listing(items=manage.list_keys(ctx.db, caller.narrow(gallery)))


@router.get("/v1/admin/keys/{id}")
def show_key(ctx: Ctx, caller: Admin, id: Text) -> KeyView:
    """One key, without its secret."""
    return manage.show(ctx.db, caller, id)


@router.delete("/v1/admin/keys/{id}", status_code=204, responses=problems(409))
def revoke_key(ctx: Ctx, caller: Admin, id: Text) -> None:
    """Revoke a key, on every server at once."""
    manage.revoke(ctx.db, caller, id)
