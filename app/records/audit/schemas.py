from datetime import datetime

from pydantic import BaseModel, Field

from app.platform.fields import FromRow, GalleryName, Text


class AuditFilter(BaseModel):
    gallery: GalleryName | None = None
    person: Text | None = None
    action: Text | None = None


class AuditQuery(AuditFilter):
    limit: int = Field(default=100, ge=1, le=1000)
    after: int | None = Field(default=None, ge=0, lt=2**53, description="`next` of the last page.")


class AuditView(FromRow):
    id: int
    time: datetime
    request_id: str | None
    key_id: str | None = Field(description="Null for the service itself and its local commands.")
    key_name: str | None
    action: str
    gallery: str | None
    person: str | None
    outcome: str = Field(description="`ok`, a decision's `reason`, or a refusal's `code`.")
    model: str | None
    target: str | None = Field(description="The recording or key acted on, or the policy set.")
