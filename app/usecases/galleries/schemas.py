from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, Field

from app.platform.fields import GRADES, FromRow, GalleryName, Origin, Params, Rate, Request, Text
from core.recognition.calibration.grading import Grade
from core.recognition.calibration.threshold import DEFAULT_MAX_FAR
from core.recognition.catalogue import METHODS
from core.recognition.pipeline import DEFAULT_METHOD
from core.signal.cleaning import ENROLL_SECONDS, MIN_PROBE_SECONDS
from core.signal.limits import MAX_CHANNELS
from core.signal.recording import MuseScale


class GalleryPolicy(Request):
    """What can be changed at any time. In a PATCH, a field left out keeps its value."""

    target_far: Rate | None = Field(
        default=None, description="Where retraining puts the threshold; null for the EER."
    )
    max_far: Rate | None = Field(
        default=DEFAULT_MAX_FAR,
        description="The most false accepts that a threshold at the EER may admit; null for no "
        "ceiling. A `target_far` wins over it. Both take effect at the next retrain.",
    )
    return_origins: list[Origin] = Field(
        default=[], max_length=50, description="Where the capture page may send people back to."
    )
    probe_seconds: float = Field(
        default=MIN_PROBE_SECONDS,
        ge=MIN_PROBE_SECONDS,
        le=60,
        description="Usable seconds that a probe needs.",
    )
    hide_scores: bool = Field(
        default=False, description="Withhold scores and candidates from keys without `admin`."
    )
    lockout: bool = Field(default=True, description="Delay, then stop, attempts that keep failing.")
    adapt_templates: bool = Field(
        default=False, description="Adapt templates to confidently verified probes."
    )
    auto_retrain: bool = Field(
        default=True, description="Retrain, with `if_no_worse`, as confirmed days come in."
    )
    wiring: Annotated[list[Text], Field(min_length=1, max_length=MAX_CHANNELS)] | None = Field(
        default=None,
        description="The site on each pin of a board such as the Cyton, in order, with `-` for an "
        "unused pin. It names numbered channels, however they arrive.",
    )
    muse_scale: MuseScale = Field(
        default="standard",
        description="Programs disagree on a Muse's microvolts. Signal is converted to those of "
        "this one, which should be what people enrolled in.",
    )
    legacy_daisy_pairing: bool = Field(
        default=False,
        description="The browser pairs a Daisy's packets as it did in version 0.2.0, for people "
        "who enrolled so.",
    )


class GalleryRequest(GalleryPolicy):
    name: GalleryName
    channels: Annotated[list[Text], Field(min_length=1, max_length=MAX_CHANNELS)] | None = Field(
        default=None, description="Left out, they are those of the first good recording."
    )
    method: Text = DEFAULT_METHOD
    features: Text = METHODS[DEFAULT_METHOD].default_features
    params: Params = Field(default_factory=dict)
    enroll_seconds: float = Field(
        default=ENROLL_SECONDS, ge=10, le=1800, description="Usable seconds that enroll a person."
    )


class GalleryFields(FromRow):
    name: str
    channels: list[str] | None
    wiring: list[str] | None
    muse_scale: MuseScale
    legacy_daisy_pairing: bool
    method: str
    features: str
    params: Params
    target_far: float | None
    max_far: float | None
    return_origins: list[str]
    enroll_seconds: float
    probe_seconds: float
    hide_scores: bool
    lockout: bool
    adapt_templates: bool
    auto_retrain: bool
    active_model: str | None
    created_at: datetime


class ConfirmedLogins(BaseModel):
    """Captures whose person the application confirmed by other means."""

    attempts: int
    rejected: int
    frr: float | None = Field(description="The false-reject rate that people really meet.")


class GalleryView(GalleryFields):
    people: int = Field(description="People with enrollment recordings.")
    background_people: int = Field(description="People with background recordings.")
    people_needed: int = Field(description="How many more it takes to train a model.")
    grade: Grade | None = Field(description=f"Of the active model. {GRADES}")
    verdict: str | None
    confirmed_logins: ConfirmedLogins
    warnings: list[str]
