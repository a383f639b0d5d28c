from datetime import datetime

from pydantic import BaseModel, Field

from app.platform.fields import FromRow, GalleryName, Request, Text
from app.records.keys.caller import Scope
from core.recognition.calibration.grading import Grade


class KeyRequest(Request):
    name: Text
    scopes: list[Scope] = Field(min_length=1, max_length=16, description="`admin` includes all.")
    gallery: GalleryName | None = Field(default=None, description="The only gallery it reaches.")
    rate_limit: int | None = Field(
        default=None,
        ge=1,
        le=1_000_000,
        description="Requests a minute, over all servers. Left out: that of the key you send.",
    )
    new_people_only: bool = Field(
        default=False,
        description="It may add signal only to people who have not finished enrolling.",
    )


class KeyView(FromRow):
    id: str
    name: str
    scopes: list[Scope]
    gallery: str | None
    rate_limit: int | None
    new_people_only: bool
    created_at: datetime
    revoked_at: datetime | None


class NewKey(KeyView):
    key: str = Field(description="The secret. It is stored hashed, and never shown again.")
    grade: Grade | None = Field(
        description="Of the active model in the key's gallery, or in `default`; null without one."
    )
    warnings: list[str] = Field(description="About the models that its logins would rely on.")


class OwnKey(BaseModel):
    id: str
    name: str
    scopes: list[Scope]
    gallery: str | None
    new_people_only: bool
