"""The routes under /v1: clients, signing keys and recovery codes."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request

from app.entrypoints.web.plumbing.dependencies import (
    QUERY_ONLY,
    Admin,
    Ctx,
    Enroller,
    GalleryChoice,
    GalleryFilter,
    Verifier,
    either_gallery,
)
from app.entrypoints.web.plumbing.problems import problems
from app.platform.fields import Listing, PersonName, Text
from app.usecases.sign_in import clients, readiness, recovery, signing
from app.usecases.sign_in.addresses import own_issuer
from app.usecases.sign_in.schemas import (
    ClientChange,
    ClientRequest,
    ClientView,
    CodesView,
    KeyRotation,
    NewClient,
    NewCodes,
    Readiness,
    Recovery,
    RecoveryRequest,
    SigningKeyView,
)

router = APIRouter(prefix="/v1", tags=["sign-in"])


async def _issuer(ctx: Ctx, request: Request) -> str:
    return own_issuer(ctx.settings, str(request.base_url))


Issuer = Annotated[str, Depends(_issuer)]


@router.post("/admin/oidc/clients", status_code=201, responses=problems(409))
def create_client(
    ctx: Ctx, caller: Admin, body: ClientRequest, issuer: Issuer, gallery: GalleryChoice = None
) -> NewClient:
    """Register an application for sign-in. Its secret is in this answer only."""
    body.gallery = either_gallery(body.gallery, gallery)
    return clients.create(ctx, caller, body, issuer)


@router.get("/admin/oidc/clients")
def list_clients(
    ctx: Ctx, caller: Admin, request: Request, gallery: GalleryFilter = None
) -> Listing[ClientView]:
    """The registered applications, oldest first."""
    return Listing(items=clients.list_clients(ctx, caller.narrow(gallery), str(request.base_url)))


@router.get("/admin/oidc/clients/{client_id}")
def show_client(ctx: Ctx, caller: Admin, client_id: Text, issuer: Issuer) -> ClientView:
    """One application, without its secret."""
    return clients.show(ctx, caller, client_id, issuer)


@router.patch("/admin/oidc/clients/{client_id}", responses=problems(409))
def change_client(
    ctx: Ctx, caller: Admin, client_id: Text, body: ClientChange, issuer: Issuer
) -> ClientView:
    """Change the fields that are given. `required` needs a model that is not unfit."""
    return clients.change(ctx, caller, client_id, body, issuer)


@router.delete("/admin/oidc/clients/{client_id}", status_code=204)
def delete_client(ctx: Ctx, caller: Admin, client_id: Text) -> None:
    """End an application's sign-ins and access tokens. Its people stay enrolled."""
    clients.remove(ctx, caller, client_id)


@router.post("/admin/oidc/clients/{client_id}/secret")
def replace_client_secret(ctx: Ctx, caller: Admin, client_id: Text, issuer: Issuer) -> NewClient:
    """A new secret. The old one ends at once."""
    return clients.replace_secret(ctx, caller, client_id, issuer)


@router.get("/admin/oidc/clients/{client_id}/readiness")
def show_readiness(ctx: Ctx, caller: Admin, client_id: Text) -> Readiness:
    """Whether this application's trial is ready to be required."""
    return readiness.assess(ctx, caller, client_id)


@router.post("/admin/oidc/keys/rotate")
def rotate_signing_key(ctx: Ctx, caller: Admin, body: KeyRotation | None = None) -> SigningKeyView:
    """Sign ID tokens with a new key from now on. The keys also rotate by themselves."""
    revoke_old = body is not None and body.revoke_old
    return SigningKeyView(kid=signing.rotate(ctx, caller, revoke_old=revoke_old))


@router.post("/admin/people/{person:path}/recovery-codes", status_code=201, dependencies=QUERY_ONLY)
def replace_recovery_codes(
    ctx: Ctx, caller: Admin, person: PersonName, gallery: GalleryChoice = None
) -> NewCodes:
    """New one-time codes. The old ones end."""
    return recovery.issue(ctx.db, caller, caller.choose(gallery), person, replace=True)


@router.get("/admin/people/{person:path}/recovery-codes")
def show_recovery_codes(
    ctx: Ctx, caller: Admin, person: PersonName, gallery: GalleryChoice = None
) -> CodesView:
    """How many codes a person has left."""
    return recovery.show(ctx.db, caller.choose(gallery), person)


@router.post(
    "/people/{person:path}/recovery-codes",
    status_code=201,
    dependencies=QUERY_ONLY,
    responses=problems(409),
)
def issue_recovery_codes(
    ctx: Ctx, caller: Enroller, person: PersonName, gallery: GalleryChoice = None
) -> NewCodes:
    """A person's first codes, to show them when they have enrolled."""
    return recovery.issue(ctx.db, caller, caller.choose(gallery), person, replace=False)


@router.post("/recover")
def recover(
    ctx: Ctx, caller: Verifier, body: RecoveryRequest, gallery: GalleryChoice = None
) -> Recovery:
    """Check a recovery code, and use it up. A right one also ends the person's lockout."""
    body.gallery = either_gallery(body.gallery, gallery)
    return recovery.recover(ctx.db, caller, body)
