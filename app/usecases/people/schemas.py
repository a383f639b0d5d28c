from datetime import datetime
from enum import StrEnum
from typing import Literal

from pydantic import BaseModel, Field

from app.platform.fields import FromRow, GalleryName, Text
from app.records.people.tables import Role


class State(StrEnum):
    ENROLLING = "enrolling"
    AWAITING_MODEL = "awaiting_model"
    ENROLLED = "enrolled"
    BACKGROUND = "background"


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
    matches_person: bool | None = Field(
        description="Whether it matched their earlier recordings; null if that could not be tested."
    )
    left_out: str | None = Field(
        default=None, description="How the active model's training found it misfiled, if it did."
    )
    overruled: bool = Field(description="An admin has vouched for it, so it is never left out.")
    damaged: bool = Field(description="Its stored signal does not open, and is set aside.")
    created_at: datetime


class PersonView(BaseModel):
    person: str
    gallery: str
    state: State
    threshold: float | None = Field(
        description="The one that holds for this account: the model's, or higher. Null until "
        "they can be verified."
    )
    own_threshold: bool = Field(description="Whether it is higher, since others matched too often.")
    usable_seconds: float
    remaining_seconds: float
    sessions: int = Field(description="How many session labels their enrollment has.")
    advice: str | None = Field(description="What would help their logins most.")
    damaged: str | None = Field(description="Which of their rows were set aside, and what to do.")
    failures: int = Field(description="Failed verifications in a row.")
    locked: bool = Field(description="Whether a verification would be refused now.")
    locked_until: datetime | None = Field(description="Null when only an admin can unlock.")
    created_at: datetime


class PersonDetail(PersonView):
    recordings: list[RecordingView]
