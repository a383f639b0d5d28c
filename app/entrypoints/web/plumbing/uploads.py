"""Takes a recording off the wire, as multipart or JSON, and works on it off the event loop."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from fastapi import Request
from pydantic import ValidationError

from app.entrypoints.web.plumbing.bodies import HOW_TO_SEND, FormBody, JsonBody, receive_body
from app.entrypoints.web.plumbing.load.pools import (
    Pool,
    Pools,
    pool_for_bytes,
    pool_for_files,
    pool_for_signal,
)
from app.entrypoints.web.plumbing.problems import invalid
from app.platform import metrics
from app.records.audit import trail as audit
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller
from app.usecases.context import Context
from app.usecases.submission import Form, Submission
from core.common.errors import EegAuthError, InvalidRequest
from core.signal.limits import MAX_PARTS
from core.signal.recording import Recording

Result = TypeVar("Result")

IDEMPOTENCY_KEY = r"^[ -~]{1,255}$"


class _WrongPool(Exception):
    def __init__(self, needed: Pool) -> None:
        self.needed = needed


@dataclass(frozen=True)
class _InPool(Submission[Form]):
    """Use cases read the recording before they change anything, so they can be started again."""

    pool: Pool = Pool.LOGINS

    def read(self, gallery: Gallery | None = None) -> Recording:
        if self.pool < Pool.LARGE:
            self._require(pool_for_files(content for _, content in self.files))
        recording = super().read(gallery)
        self._require(pool_for_signal(recording))
        return recording

    def _require(self, needed: Pool) -> None:
        if needed > self.pool:
            raise _WrongPool(needed)


async def submit(
    request: Request,
    caller: Caller,
    form_type: type[Form],
    work: Callable[[Context, Submission[Form]], Result],
) -> Result:
    """Run `work` on the request's recording. The route's last word names it in the audit trail."""
    ctx: Context = request.app.state.context
    pools: Pools = request.app.state.pools
    body = await receive_body(request, pools)
    pool = pool_for_bytes(body.size)

    def run() -> Result:
        submission = _parse(request, body, caller, form_type, pool)
        try:
            return work(ctx, submission)
        except EegAuthError as refusal:
            _note_refusal(ctx, submission, refusal)
            raise

    while True:
        try:
            return await pools.run(pool, caller.key_id, run)
        except _WrongPool as moved:
            # It is decoded anew: while it queues, only bytes that the gate has counted are held.
            pool = moved.needed


def _parse(
    request: Request, body: JsonBody | FormBody, caller: Caller, form_type: type[Form], pool: Pool
) -> Submission[Form]:
    fields, files = body.parse()
    samples = fields.pop("samples", None)
    try:
        form = form_type.model_validate(_with_query(fields, request, form_type))
    except ValidationError as error:
        raise invalid(error.errors()) from None
    if not files and not isinstance(samples, list | np.ndarray):
        raise InvalidRequest(HOW_TO_SEND)
    token = request.headers.get("idempotency-key")
    if token is not None and not re.match(IDEMPOTENCY_KEY, token):
        raise InvalidRequest("An Idempotency-Key is 1 to 255 printable ASCII characters.")
    action = request.scope["path"].rpartition("/")[2]
    return _InPool(action, caller, form, files, samples, token, pool=pool)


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
