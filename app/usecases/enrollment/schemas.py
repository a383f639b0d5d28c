from typing import Annotated

from pydantic import BaseModel, Field

from app.platform.fields import PersonName, Text
from app.usecases.people.schemas import State
from app.usecases.quality import QualityView
from app.usecases.submission import RecordingForm, TextOrNumber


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
    # With defaults, because the answers kept for retries by an earlier release lack them.
    sessions: int = Field(default=1, description="How many session labels their enrollment has.")
    advice: str | None = Field(default=None, description="What would help their logins most.")
    recording: str = Field(description="The stored recording's id.")
    quality: QualityView
    warnings: list[str] = Field(description="Doubts about whose recording this is.")
    people_needed: int = Field(description="How many more people the first model waits for.")
