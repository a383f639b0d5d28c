"""Takes a recording off the wire, as multipart or JSON, and works on it off the event loop."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from anyio import CapacityLimiter, to_thread
from fastapi import Request
from pydantic import ValidationError
from python_multipart.multipart import parse_options_header

from app.entrances.web.plumbing.multipart import split_multipart
from app.entrances.web.plumbing.problems import invalid
from app.platform import metrics
from app.records.audit import trail as audit
from app.records.keys.caller import Caller
from app.usecases.context import Context
from app.usecases.submission import Form, Submission
from core.common.errors import EegAuthError, InvalidRequest
from core.readers.common.large_json import parse_json
from core.signal.limits import MAX_PARTS

Result = TypeVar("Result")

IDEMPOTENCY_KEY = r"^[ -~]{1,255}$"
_LARGE_BYTES = 8 * 2**20
_LARGE_PACKED_BYTES = 2**18
# A multipart file that starts as gzip, zip or MAT does, and may unpack to far more.
_PACKED = re.compile(rb"\r\n\r\n(?:\x1f\x8b|PK|MATLAB)")
_MAX_FIELD_BYTES = 2**16
_HOW_TO_SEND = "Send the recording as the multipart field `file`, or as JSON with `samples`."


class Lanes:
    """Few threads, since they share one interpreter. Long uploads queue apart from logins."""

    def __init__(self) -> None:
        self._usual = CapacityLimiter(3)
        self._large = CapacityLimiter(1)

    def for_body(self, chunks: list[bytes]) -> CapacityLimiter:
        size = sum(map(len, chunks))
        large = size > _LARGE_BYTES or (
            size > _LARGE_PACKED_BYTES and any(map(_PACKED.search, chunks))
        )
        return self._large if large else self._usual


async def submit(
    request: Request,
    caller: Caller,
    form_type: type[Form],
    work: Callable[[Context, Submission[Form]], Result],
) -> Result:
    """Run `work` on the request's recording. The route's last word names it in the audit trail."""
    ctx: Context = request.app.state.context
    action = request.scope["path"].rpartition("/")[2]
    chunks = [chunk async for chunk in request.stream()]

    def run() -> Result:
        submission = _parse(request, chunks, action, caller, form_type)
        chunks.clear()
        try:
            return work(ctx, submission)
        except EegAuthError as refusal:
            _note_refusal(ctx, submission, refusal)
            raise

    lane = request.app.state.lanes.for_body(chunks)
    return await to_thread.run_sync(run, limiter=lane)


def _parse(
    request: Request, chunks: list[bytes], action: str, caller: Caller, form_type: type[Form]
) -> Submission[Form]:
    media_type, options = parse_options_header(request.headers.get("content-type"))
    files: list[tuple[str, bytes]] = []
    if media_type.lower() == b"multipart/form-data" and options.get(b"boundary"):
        fields, files = _form_fields(chunks, options[b"boundary"])
    elif media_type.lower() == b"application/json":
        fields = json_fields(b"".join(chunks))
    else:
        raise InvalidRequest(_HOW_TO_SEND)
    samples = fields.pop("samples", None)
    try:
        form = form_type.model_validate(_with_query(fields, request, form_type))
    except ValidationError as error:
        raise invalid(error.errors()) from None
    if not files and not isinstance(samples, list | np.ndarray):
        raise InvalidRequest(_HOW_TO_SEND)
    token = request.headers.get("idempotency-key")
    if token is not None and not re.match(IDEMPOTENCY_KEY, token):
        raise InvalidRequest("An Idempotency-Key is 1 to 255 printable ASCII characters.")
    return Submission(action, caller, form, files, samples, token)


def _with_query(fields: dict[str, Any], request: Request, form_type: type[Form]) -> dict[str, Any]:
    """A field given twice is never settled silently: it may decide whose login this is."""
    merged = {name: value for name, value in fields.items() if value is not None}
    for name, value in request.query_params.multi_items():
        if name in form_type.model_fields and merged.setdefault(name, value) != value:
            raise InvalidRequest(f"`{name}` is given twice, with different values. Give it once.")
    for unknown in islice(
        {*merged, *request.query_params} - set(form_type.model_fields), MAX_PARTS
    ):
        for meant in get_close_matches(unknown[:40].lower(), form_type.model_fields, 1, 0.85):
            raise InvalidRequest(f"There is no field {unknown[:40]!r}. Did you mean `{meant}`?")
    return merged


def _form_fields(
    chunks: list[bytes], boundary: bytes
) -> tuple[dict[str, Any], list[tuple[str, bytes]]]:
    fields: dict[str, Any] = {}
    files = []
    for part in split_multipart(chunks, boundary):
        content = part.content
        if part.name == "file":
            files.append((part.file_name or "", content))
        elif len(content) > _MAX_FIELD_BYTES:
            raise InvalidRequest(f"Only the field `file` may be that long. {_HOW_TO_SEND}")
        elif content:
            try:
                text = content.decode()
            except UnicodeDecodeError:
                raise InvalidRequest(f"Form fields must be UTF-8 text. {_HOW_TO_SEND}") from None
            if part.name in fields and part.name != "channel_names":
                raise InvalidRequest("A form field other than `file` is given twice.")
            fields[part.name] = f"{fields[part.name]},{text}" if part.name in fields else text
    return fields, files


def json_fields(body: bytes) -> dict[str, Any]:
    """A long `samples` comes as a 2-D array, and a short one as it was sent."""
    try:
        fields = parse_json(body)
    except ValueError as error:
        raise InvalidRequest(f"The body is not JSON: {error}.") from None
    if not isinstance(fields, dict):
        raise InvalidRequest("The body must be a JSON object with `samples`.")
    return fields


def _note_refusal(ctx: Context, submission: Submission[Form], refusal: EegAuthError) -> None:
    if submission.action == "inspect":
        return
    metrics.REFUSALS.labels(submission.action, refusal.code).inc()
    with ctx.db.write(synced=False) as session:
        audit.record(
            session,
            submission.caller,
            submission.action,
            gallery=submission.caller.gallery or submission.gallery,
            person=getattr(submission.form, "person", None),
            outcome=refusal.code,
        )
