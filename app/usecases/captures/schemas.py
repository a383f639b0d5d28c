import struct
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from enum import StrEnum
from typing import Annotated

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SkipValidation,
    StringConstraints,
)

from app.platform.fields import FromRow, GalleryName, PersonName, Request, Text
from app.records.captures.tables import Purpose, Status
from app.records.galleries.tables import Gallery
from app.usecases.headset_setup import for_gallery
from app.usecases.quality import QualityView
from app.usecases.submission import TextOrNumber
from core.common.arrays import FloatArray
from core.common.errors import TooLarge
from core.readers.reading import from_samples
from core.recognition.presence.watch import Presence
from core.signal.limits import MAX_COLUMNS
from core.signal.recording import Hints, Recording

MAX_CHUNK_SECONDS = 120

_REFIT = "It failed while the headset had poor contact, so another try may succeed."
_WATCH = "It is a watch, or goes on as one once it is accepted."
_WATCHING = "A watch is under way, and takes signal whatever the `status`."
_PRESENCE = "Whether the same person still wears the headset. Null unless a watch has begun."


class CaptureReason(StrEnum):
    MATCH = "match"
    NO_MATCH = "no_match"
    REPLAY = "replay"
    LOCKED = "locked"
    ABANDONED = "abandoned"
    NO_SIGNAL = "no_signal"
    STOPPED = "stopped"
    TIME_LIMIT = "time_limit"


class CaptureRequest(Request):
    person: Annotated[PersonName, TextOrNumber]
    purpose: Purpose
    gallery: GalleryName | None = Field(
        default=None, description="Left out: the key's own gallery, or `default`."
    )
    session: Annotated[Text | None, TextOrNumber] = Field(
        default=None, description="Your label for the sitting. Left out: today's date in UTC."
    )
    return_url: Annotated[str, StringConstraints(max_length=2000, pattern=r"^[!-~]+$")] | None = (
        Field(
            default=None,
            description="Where the page leads afterwards. The gallery must list its origin.",
        )
    )
    keep: bool = Field(
        default=False, description="Keep a verification's signal for an hour, to be confirmed."
    )
    allow_unfit: bool = Field(default=False, description="Verify even with a model graded `unfit`.")
    watch: bool = Field(
        default=False, description="Once the verification is accepted, go on as a watch."
    )


class NewCapture(BaseModel):
    id: str
    status: Status
    token: str = Field(description="Lets its holder stream into this capture. Shown only here.")
    url: str = Field(description="The capture page, with the token in its fragment.")
    expires_at: datetime
    presence: Presence | None = Field(description=_PRESENCE)


class CaptureView(FromRow):
    id: str
    person: str
    gallery: str
    purpose: Purpose
    session: str
    status: Status
    reason: CaptureReason | None
    seconds: float = Field(description="Of usable signal.")
    model: str | None
    grade: str | None
    decided_at: datetime | None
    expires_at: datetime
    keep: bool
    confirmed: bool
    recording: str | None = Field(description="The recording that it added to the enrollment.")
    warnings: Annotated[list[str], BeforeValidator(lambda text: (text or "").splitlines())] = Field(
        description="Doubts about whose signal it is, its scale or its wiring."
    )
    refit: bool = Field(description=_REFIT)
    watch: bool = Field(description=_WATCH)
    watching: bool = Field(description=_WATCHING)
    presence: Presence | None = Field(description=_PRESENCE)


class Chunk(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    sfreq: float = Field(gt=0, description="Samples a second; the same in every chunk.")
    channel_names: list[Text] = Field(min_length=1, max_length=MAX_COLUMNS)
    unit: Text = Field(default="uV", description="`uV`, `mV`, `V` or `nV`.")
    device: Text | None = Field(
        default=None,
        description="The headset, such as `cyton`, if `channel_names` only number its pins.",
    )
    offset: int = Field(ge=0, le=2**53, description="The number of the first sample.")
    # The reader checks them, many times faster.
    samples: SkipValidation[list[list[float | None]]] = Field(
        description="One list per channel, with null for a lost sample."
    )

    def read(
        self, gallery: Gallery, layout: Sequence[str] | None = None, *, rescale: bool = True
    ) -> Recording:
        hints = Hints(self.device, self.sfreq, tuple(self.channel_names), self.unit)
        hints = for_gallery(hints, gallery)
        hints = hints if rescale else replace(hints, muse_scale="as-recorded")
        recording = from_samples(self.samples, hints, layout or gallery.channels)
        if recording.seconds > MAX_CHUNK_SECONDS:
            raise TooLarge(f"A chunk may last {MAX_CHUNK_SECONDS} s. Send a second at a time.")
        return recording

    def plain_samples(self, channels: Sequence[str], sfreq: float) -> FloatArray | None:
        """These channels, if named so, in µV and without holes. Far quicker than `read`."""
        names, rows = self.channel_names, self.samples
        if (self.sfreq, self.unit, self.device) != (sfreq, "uV", None):
            return None
        with suppress(LookupError, TypeError, ValueError, OverflowError, struct.error):
            length = len(rows[0])
            if (
                len(rows) == len(set(names)) == len(names)
                and 0 < length <= MAX_CHUNK_SECONDS * sfreq
            ):
                pack = struct.Struct(f"{length}f").pack
                packed = b"".join([pack(*rows[names.index(name)]) for name in channels])
                return np.frombuffer(packed, np.float32).reshape(-1, length)
        return None


class _Standing(BaseModel):
    status: Status
    usable_seconds: float
    remaining_seconds: float = Field(description="At most; a verification often ends sooner.")
    advice: str | None = Field(description="For the person who wears the headset.")
    refit: bool = Field(description=_REFIT)
    watching: bool = Field(description=_WATCHING)
    presence: Presence | None = Field(description=_PRESENCE)


class CaptureProgress(_Standing):
    quality: QualityView = Field(description="Of the last few seconds.")


class CaptureBrief(_Standing):
    purpose: Purpose
    keep: bool
    watch: bool = Field(description=_WATCH)
    adapts: bool = Field(description="Whether signal that is accepted may be kept to adapt.")
    channels: list[str] | None = Field(description="Null while the gallery takes any layout.")
    wiring: list[str] | None = Field(description="The electrode on each of a board's pins.")
    legacy_daisy_pairing: bool
    return_url: str | None
    expires_at: datetime
    needed_seconds: float
    max_seconds: float
    next_offset: int = Field(description="Number the samples from here after a restart.")
