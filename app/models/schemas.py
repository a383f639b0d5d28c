from datetime import datetime
from typing import Any

from pydantic import Field

from app.fields import FromRow, GalleryName, Params, Rate, Request, Text
from app.models.recipe import SERVED_METHODS
from app.models.tables import Status
from core.features import FEATURE_SETS


class RetrainRequest(Request):
    """What is left out is as the gallery has it."""

    gallery: GalleryName | None = None
    method: Text | None = Field(default=None, examples=list(SERVED_METHODS))
    features: Text | None = Field(default=None, examples=list(FEATURE_SETS))
    params: Params | None = None
    target_far: Rate | None = Field(
        default=None, description="Put the threshold at this false-accept rate, not at the EER."
    )


class ModelFields(FromRow):
    id: str
    gallery: str
    status: Status
    progress: float = Field(description="From 0 to 1.")
    method: str
    features: str
    params: Params
    target_far: float | None
    threshold: float | None
    validation: dict[str, Any] | None = Field(
        description="Error rates on people left out of training: `eer`, `far` and `frr`, each "
        "with its `_interval`; the trial counts; `curve` and `histogram`."
    )
    warnings: list[str]
    error: str | None = Field(description="Why the run failed.")
    created_at: datetime
    finished_at: datetime | None


class ModelView(ModelFields):
    active: bool
