from enum import StrEnum
from typing import Annotated

from pydantic import BaseModel, Field

from app.platform.fields import GRADES, PersonName
from app.usecases.quality import QualityView
from app.usecases.submission import RecordingForm, TextOrNumber
from core.recognition.calibration.grading import Grade


class Reason(StrEnum):
    MATCH = "match"
    NO_MATCH = "no_match"
    REPLAY = "replay"


class VerifyForm(RecordingForm):
    person: Annotated[PersonName, TextOrNumber]


class IdentifyForm(RecordingForm):
    top: int = Field(default=5, ge=1, le=1000, description="How many candidates to list.")


class InspectForm(RecordingForm):
    preview: bool = Field(default=False, description="Add traces, spectra and electrode positions.")


class Decision(BaseModel):
    reason: Reason
    threshold: float
    model: str = Field(description="The id of the model that decided.")
    # With a default, because the answers kept for retries by an earlier release lack it.
    grade: Grade = Field(default="unproven", description=GRADES)
    verdict: str | None = Field(default=None, description="Why the model is `unfit`, if it is.")
    quality: QualityView


class Verification(Decision):
    person: str = Field(description="Who was claimed.")
    accepted: bool
    score: float | None = Field(description="Null where the gallery withholds scores.")


class Candidate(BaseModel):
    person: str
    score: float


class Identification(Decision):
    person: str | None = Field(description="Null for a stranger, a replay or a locked-out person.")
    candidates: list[Candidate] = Field(
        description="Best first, whether or not they reach the threshold. "
        "Empty where the gallery withholds scores."
    )


class Preview(BaseModel):
    sfreq: float = Field(description="Of the traces.")
    traces: list[list[float]] = Field(description="The opening seconds, filtered, in µV.")
    frequencies: list[float]
    spectra: list[list[float]] = Field(description="In dB, one list per channel.")
    positions: dict[str, list[float]] = Field(description="Seen from above, the nose at +y.")


class Inspection(BaseModel):
    format: str
    sfreq: float
    channels: list[str]
    ignored_channels: list[str]
    seconds: float
    assumptions: list[str] = Field(description="What the file did not say, and was taken to be.")
    warnings: list[str]
    quality: QualityView
    preview: Preview | None = None
