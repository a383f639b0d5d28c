"""A recording as a request carries it, with the fields that came along."""

import hashlib
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

import numpy as np
import orjson
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from app.platform.fields import GalleryName, Text
from app.platform.vault.vault import Vault
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.records.retries.idempotency import Answer, Retry
from app.usecases.headset_setup import for_gallery
from core.common.errors import UnreadableRecording
from core.readers.reading import from_samples, read_recording
from core.signal.limits import MAX_CHANNELS
from core.signal.recording import Hints, Recording


def _whole_number_as_text(value: Any) -> Any:
    """JSON clients send ids as numbers. A float has lost digits, so it stays an error."""
    return str(value) if type(value) is int else value


TextOrNumber = BeforeValidator(_whole_number_as_text)


def _split_names(names: Any) -> Any:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else names


class RecordingForm(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    gallery: GalleryName | None = Field(
        default=None, description="Left out: the key's own gallery, or `default`."
    )
    device: Text | None = Field(
        default=None,
        description="For files that do not say: `cyton`, `cyton-daisy`, `ganglion`, `muse`, "
        "`emotiv`, `unicorn`, `neurosity`, or the name of another BrainFlow board.",
    )
    sfreq: float | None = Field(default=None, gt=0, description="Samples a second.")
    channel_names: Annotated[
        Annotated[list[Text], Field(max_length=4 * MAX_CHANNELS)] | None,
        BeforeValidator(_split_names),
    ] = Field(default=None, description="The EEG columns in order; comma-separated in a form.")
    unit: Text | None = Field(default=None, description="`uV`, `mV` or `V`.")


Form = TypeVar("Form", bound=RecordingForm)


@dataclass(frozen=True)
class Submission(Generic[Form]):
    action: str
    caller: Caller
    form: Form
    files: list[tuple[str, bytes]]
    samples: Any
    idempotency_key: str | None

    @property
    def gallery(self) -> str:
        return self.caller.choose(self.form.gallery)

    def read(self, gallery: Gallery | None = None) -> Recording:
        """With the gallery's names for the channels, and in its scale."""
        form = self.form
        names = tuple(form.channel_names) if form.channel_names else None
        hints = Hints(form.device, form.sfreq, names, form.unit)
        hints = for_gallery(hints, gallery) if gallery else hints
        layout = gallery.channels if gallery else None
        if self.files:
            return read_recording(self.files, hints, layout)
        return from_samples(self.samples, hints, layout)

    def retry(self, vault: Vault, answer_type: type[Answer]) -> Retry[Answer]:
        digest = self._digest() if self.idempotency_key else b""
        return Retry(vault, self.caller.key_id, self.idempotency_key, digest, answer_type)

    def _digest(self) -> bytes:
        """Of what the request means: its multipart boundary changes from one retry to the next."""
        is_array = isinstance(self.samples, np.ndarray)  # as a long body is parsed
        samples = self.samples.shape if is_array else self.samples
        try:
            digest = hashlib.sha256(orjson.dumps([self.action, self.form.model_dump(), samples]))
        except orjson.JSONEncodeError:
            raise UnreadableRecording(
                "`samples` must be one list of numbers per channel."
            ) from None
        if is_array:
            digest.update(np.ascontiguousarray(self.samples).data)
        for _, content in self.files:
            digest.update(content)
        return digest.digest()
