from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from app.platform.fields import GRADES, FromRow, GalleryName, Params, Rate, Request, Text
from app.records.models.recipe import SERVED_FEATURES, SERVED_METHODS
from app.records.models.tables import Activation, Status
from core.recognition.calibration.grading import Grade


class RetrainRequest(Request):
    """What is left out is as the gallery has it."""

    gallery: GalleryName | None = None
    method: Text | None = Field(default=None, examples=list(SERVED_METHODS))
    features: Text | None = Field(default=None, examples=list(SERVED_FEATURES))
    params: Params | None = None
    target_far: Rate | None = Field(
        default=None,
        description="Put the threshold at this false-accept rate. Null: at the equal error rate. "
        "Left out: the gallery's, else the active model's.",
    )
    activate: Activation | None = Field(
        default=None,
        description="Whether the model becomes active. Left out: `always` if the request names a "
        "method, features or parameters, otherwise `if_no_worse`.",
    )


class Curve(BaseModel):
    """What each threshold would cost."""

    thresholds: list[float]
    far: list[float]
    frr: list[float]


class Histogram(BaseModel):
    edges: list[float]
    genuine: list[int]
    impostor: list[int]


class Validation(BaseModel):
    """Error rates on people left out of training, with 95% intervals."""

    model_config = ConfigDict(extra="allow")

    eer: float
    eer_interval: list[float]
    far: float = Field(description="At the model's threshold, as is `frr`.")
    far_interval: list[float]
    far_before_delay: float = Field(
        description="The chance that an impostor gets in before the lock-out's first delay."
    )
    frr: float = Field(description="A measurement only if `frr_basis` is `sessions`.")
    frr_basis: Literal["sessions", "simulated"]
    frr_same_day: float | None = Field(description="Across separate recordings of one session.")
    frr_interval: list[float]
    far_strangers: float | None = Field(
        default=None, description="The FAR of people whom the model was not trained on."
    )
    capture_far: float | None = Field(
        default=None, description="Of captures, as is `capture_frr`. Null until people come back."
    )
    capture_frr: float | None = None
    n_people: int
    n_genuine: int
    n_impostor: int
    genuine_trials: str = Field(description="Across `sessions`, `recordings` or `one recording`.")
    curve: Curve
    histogram: Histogram


class ModelFields(FromRow):
    id: str
    gallery: str
    status: Status
    progress: float = Field(description="From 0 to 1.")
    method: str
    features: str
    params: Params
    target_far: float | None
    max_far: float | None
    held: str | None = Field(description="Why a ready model was not made active.")
    threshold: float | None
    error: str | None = Field(description="Why the run failed.")
    created_at: datetime
    finished_at: datetime | None


class LeftOutView(BaseModel):
    """A recording that looks misfiled. Training and its person's template go without it."""

    person: str
    recording: str
    kind: str = Field(description="`wrong_person`, `two_people` or `duplicate`.")
    other_person: str | None = Field(description="Whose it seems to be, or who has it too.")


class ModelView(ModelFields):
    active: bool
    grade: Grade | None = Field(description=GRADES)
    verdict: str | None = Field(description="What the grade means, and what would help most.")
    validation: Validation | None
    warnings: list[str]
    left_out: list[LeftOutView]
    easily_matched: list[str] = Field(description="People whose accounts have their own threshold.")
