"""The verdict on a recording, as answers carry it."""

from pydantic import BaseModel, ConfigDict, Field


class QualityView(BaseModel):
    model_config = ConfigDict(extra="allow")

    usable: bool
    usable_seconds: float
    bad_channels: list[str]
    warnings: list[str]
    channels: dict[str, str] = Field(description="Each channel: `good`, or what is wrong with it.")
    lost_share: float
