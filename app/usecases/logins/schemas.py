from datetime import date, datetime

from pydantic import BaseModel, Field

from app.platform.fields import FromRow


class LoginCounts(BaseModel):
    attempts: int = Field(description="Verifications that ended as `match` or `no_match`.")
    rejected: int = Field(description="By anyone: impostors' attempts are among them.")
    confirmed: int = Field(description="Captures that the application knew to be the person's.")
    confirmed_rejected: int = Field(description="False rejects: rejected, and then confirmed.")


class LoginDay(LoginCounts):
    day: date = Field(description="In UTC.")


class PastThreshold(FromRow):
    time: datetime = Field(description="When the model became active.")
    model: str = Field(validation_alias="model_id")
    threshold: float
    stated_frr: float | None = Field(description="Null unless it was measured across sessions.")


class _Account(BaseModel):
    person: str
    sessions: int
    advice: str = Field(description="The step that would help most.")


class OftenRejected(_Account, LoginCounts):
    pass


class OwnThreshold(_Account):
    threshold: float


class LoginReport(BaseModel):
    gallery: str
    days: list[LoginDay] = Field(
        description="Each day with a verification that the audit trail still holds, oldest first."
    )
    thresholds: list[PastThreshold] = Field(description="Oldest first; the last holds now.")
    recent_days: int = Field(description="How far back `often_rejected` looks.")
    often_rejected: list[OftenRejected] = Field(description="The most rejected first; at most 100.")
    own_thresholds: list[OwnThreshold] = Field(
        description="Accounts that others matched too often. The highest first; at most 100."
    )
