"""The two bodies that carry a recording, multipart and JSON, each held in memory once."""

from io import BytesIO
from typing import Any

from fastapi import Request
from python_multipart.multipart import parse_options_header

from app.entrypoints.web.plumbing.load.pools import Pool, Pools
from app.entrypoints.web.plumbing.multipart import Splitter
from core.common.errors import InvalidRequest
from core.readers.common.large_json import parse_json

Files = list[tuple[str, bytes]]

HOW_TO_SEND = "Send the recording as the multipart field `file`, or as JSON with `samples`."
_MAX_FIELD_BYTES = 2**16
_BATCH_BYTES = 2**20
_PAUSE_SECONDS = 0.03


class JsonBody:
    def __init__(self, text: bytes) -> None:
        self._text = text
        self.size = len(text)

    def parse(self) -> tuple[dict[str, Any], Files]:
        return json_fields(self._text), []


class FormBody:
    def __init__(self, boundary: bytes) -> None:
        self._splitter = Splitter(boundary)
        self._unsplit: list[bytes] = []
        self.size = 0

    async def receive(self, request: Request, pools: Pools) -> None:
        """A long body is split as it arrives; a short one waits for the thread that decodes it."""
        waiting = 0
        async for chunk in request.stream():
            self._unsplit.append(chunk)
            self.size += len(chunk)
            waiting += len(chunk)
            if waiting > _BATCH_BYTES:
                await pools.after_logins(_PAUSE_SECONDS)
                await pools.run(Pool.MULTIPART, request.state.caller.key_id, self._split)
                waiting = 0

    def parse(self) -> tuple[dict[str, Any], Files]:
        self._split()
        fields: dict[str, Any] = {}
        files = []
        for part in self._splitter.finish():
            content = part.content.getvalue()
            if part.name == "file":
                files.append((part.file_name or "", content))
            elif content:
                _add_field(fields, part.name, content)
        return fields, files

    def _split(self) -> None:
        for chunk in self._unsplit:
            self._splitter.write(chunk)
        self._unsplit.clear()


async def receive_body(request: Request, pools: Pools) -> JsonBody | FormBody:
    media_type, options = parse_options_header(request.headers.get("content-type"))
    if media_type.lower() == b"multipart/form-data" and options.get(b"boundary"):
        form = FormBody(options[b"boundary"])
        await form.receive(request, pools)
        return form
    if media_type.lower() != b"application/json":
        raise InvalidRequest(HOW_TO_SEND)
    text = BytesIO()
    async for chunk in request.stream():
        text.write(chunk)
    return JsonBody(text.getvalue())


def json_fields(body: bytes) -> dict[str, Any]:
    """A long `samples` comes as a 2-D array, and a short one as it was sent."""
    try:
        fields = parse_json(body)
    except ValueError as error:
        raise InvalidRequest(f"The body is not JSON: {error}.") from None
    if not isinstance(fields, dict):
        raise InvalidRequest("The body must be a JSON object with `samples`.")
    return fields


def _add_field(fields: dict[str, Any], name: str, content: bytes) -> None:
    if len(content) > _MAX_FIELD_BYTES:
        raise InvalidRequest(f"Only the field `file` may be that long. {HOW_TO_SEND}")
    try:
        text = content.decode()
    except UnicodeDecodeError:
        raise InvalidRequest(f"Form fields must be UTF-8 text. {HOW_TO_SEND}") from None
    if name in fields and name != "channel_names":
        raise InvalidRequest("A form field other than `file` is given twice.")
    fields[name] = f"{fields[name]},{text}" if name in fields else text
