from datetime import datetime
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from app.fields import FromRow, GalleryName, PersonName, Text
from app.people.tables import Role
from app.submission import RecordingForm, TextOrNumber


class State(StrEnum):
    ENROLLING = "enrolling"
    AWAITING_MODEL = "awaiting_model"
    ENROLLED = "enrolled"
    BACKGROUND = "background"


class QualityView(BaseModel):
    model_config = ConfigDict(extra="allow")

    usable: bool
    usable_seconds: float
    bad_channels: list[str]
    warnings: list[str]
    channels: dict[str, str] = Field(description="Each channel: `good`, or what is wrong with it.")
    lost_share: float


class EnrollForm(RecordingForm):
    person: Annotated[PersonName, TextOrNumber]
    session: Annotated[Text | None, TextOrNumber] = Field(
        default=None, description="Your label for the sitting. The date makes a good one."
    )


class Enrollment(BaseModel):
    person: str
    state: State
    usable_seconds: float = Field(description="Over all of the person's recordings so far.")
    remaining_seconds: float
    recording: str = Field(description="The stored recording's id.")
    quality: QualityView
    warnings: list[str] = Field(description="Doubts about whose recording this is.")
    people_needed: int = Field(description="How many more people the first model waits for.")


class PeopleQuery(BaseModel):
    gallery: GalleryName | None = None
    role: Literal["enrollment", "background"] = Field(
        default="enrollment", description="People with recordings of this role."
    )
    search: Text | None = Field(default=None, description="Part of the name.")
    limit: int = Field(default=100, ge=1, le=1000)
    after: Text | None = Field(default=None, description="`next` of the last page.")


class RecordingView(FromRow):
    id: str
    role: Role
    session: str | None
    format: str
    sfreq: float
    usable_seconds: float
    bad_channels: list[str]
    created_at: datetime


class PersonView(BaseModel):
    person: str
    gallery: str
    state: State
    usable_seconds: float
    remaining_seconds: float
    failures: int = Field(description="Failed verifications in a row.")
    locked: bool = Field(description="Whether a verification would be refused now.")
    locked_until: datetime | None = Field(description="Null when only an admin can unlock.")
    created_at: datetime


class PersonDetail(PersonView):
    recordings: list[RecordingView]
