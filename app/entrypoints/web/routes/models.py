from fastapi import APIRouter

from app.entrypoints.web.plumbing.dependencies import Admin, Ctx, GalleryChoice, either_gallery
from app.entrypoints.web.plumbing.problems import problems
from app.platform.fields import Listing, Text
from app.usecases.training import manage
from app.usecases.training.schemas import ModelView, RetrainRequest

router = APIRouter(prefix="/v1/admin", tags=["models"])


@router.post("/retrain", status_code=202, responses=problems(409))
def retrain(
    ctx: Ctx, caller: Admin, body: RetrainRequest | None = None, gallery: GalleryChoice = None
) -> ModelView:
    """Queue a training run. Its model becomes active when it is ready, unless it is held."""
    body = body or RetrainRequest()
    body.gallery = either_gallery(body.gallery, gallery)
    return manage.retrain(ctx, caller, body)


@router.get("/models")
def list_models(ctx: Ctx, caller: Admin, gallery: GalleryChoice = None) -> Listing[ModelView]:
    """A gallery's models and training runs, newest first."""
    return Listing(items=manage.list_models(ctx.db, caller.choose(gallery)))


@router.get("/models/{id}")
def show_model(ctx: Ctx, caller: Admin, id: Text) -> ModelView:
    """One model, with its progress, validation figures and warnings."""
    return manage.show(ctx.db, caller, id)


@router.post("/models/{id}/activate", responses=problems(409))
def activate_model(ctx: Ctx, caller: Admin, id: Text) -> ModelView:
    """Roll back or forward to this model, with everyone enrolled since it was trained."""
    return manage.activate(ctx, caller, id)


@router.delete("/models/{id}", status_code=204, responses=problems(409))
def delete_model(ctx: Ctx, caller: Admin, id: Text) -> None:
    """Delete a model that is not active, or withdraw a training run."""
    manage.delete(ctx.db, caller, id)
