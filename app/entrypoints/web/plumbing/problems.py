"""The one place where errors become HTTP: RFC 9457 problem documents."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema
from starlette.exceptions import HTTPException

from app.platform.db.engine import UNREACHABLE
from app.platform.errors import Busy, DiskFull
from app.platform.logs import log, request_id
from app.usecases.quality import QualityView
from core.common.errors import EegAuthError, InvalidRequest

MEDIA_TYPE = "application/problem+json"
CODES = {
    401: ("unauthenticated",),
    403: ("forbidden",),
    404: (
        "unknown_person",
        "unknown_gallery",
        "unknown_model",
        "unknown_recording",
        "unknown_key",
        "unknown_capture",
        "unknown_client",
        "not_found",
    ),
    405: ("method_not_allowed",),
    409: (
        "no_model",
        "not_enrolled",
        "not_enough_people",
        "unfit_model",
        "missing_plugin",
        "conflict",
    ),
    413: ("too_large",),
    422: (
        "unreadable_recording",
        "missing_channels",
        "too_short",
        "poor_quality",
        "invalid_request",
    ),
    429: ("locked", "rate_limited"),
    500: ("internal_error",),
    503: ("busy", "undecryptable"),
}
_POSTGRES_DISK_FULL = "53100"
_STATUS = {code: status for status, codes in CODES.items() for code in codes}

ErrorCode = StrEnum("ErrorCode", {code.upper(): code for code in _STATUS})  # type: ignore[misc]
_Absent = SkipJsonSchema[None]


def _sometimes(description: str) -> Any:
    # A factory, because the description would otherwise promise a default of null.
    return Field(default_factory=lambda: None, description=description)


class Problem(BaseModel):
    """An error. The members after `request_id` come only with some codes."""

    model_config = ConfigDict(extra="allow")

    type: str = "about:blank"
    title: str
    status: int
    code: ErrorCode = Field(description="Stable: branch on this.")
    detail: str = Field(description="What went wrong, and what to do.")
    request_id: str | None
    retry_after: int | _Absent = _sometimes("With 429 and 503: seconds to wait.")
    quality: QualityView | _Absent = _sometimes("With `too_short` and `poor_quality`.")
    missing: list[str] | _Absent = _sometimes("With `missing_channels`: their names.")
    plugin: str | _Absent = _sometimes("With `missing_plugin`: its name.")
    people_needed: int | _Absent = _sometimes("With `no_model` and `not_enough_people`.")
    remaining_seconds: float | _Absent = _sometimes("With `not_enrolled`: signal still needed.")


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI description of these refusals."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    wait = {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}
    return {
        status: {
            "description": ", ".join(f"`{code}`" for code in CODES[status]),
            "content": content,
            **({"headers": wait} if status in (429, 503) else {}),
        }
        for status in statuses
    }


def invalid(faults: Sequence[Mapping[str, Any]]) -> InvalidRequest:
    """Names the fields that failed validation, and never repeats their values."""
    named = [
        f"{'.'.join(map(str, fault['loc']))}: {fault['msg'].removeprefix('Value error, ')}"
        for fault in faults[:5]
    ]
    return InvalidRequest("; ".join(named) + ".")


def response_for(error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        error = invalid(error.errors())
    elif isinstance(error, UNREACHABLE):
        error = _unavailable(getattr(error, "orig", error))
    elif isinstance(error, HTTPException):
        return _routing_problem(error)
    if not isinstance(error, EegAuthError):
        log.error("Unexpected error", exc_info=error)
        return _problem(500, "internal_error", "This is a fault in eegauth; its log says more.")
    headers = {}
    if "retry_after" in error.extra:
        headers["Retry-After"] = str(error.extra["retry_after"])
    if _STATUS[error.code] == 401:
        headers["WWW-Authenticate"] = "Bearer"
    return _problem(_STATUS[error.code], error.code, error.detail, headers, error.extra)


def handle_errors(app: FastAPI) -> None:
    async def answer(_: Request, error: Exception) -> JSONResponse:
        return response_for(error)

    for kind in (EegAuthError, RequestValidationError, HTTPException, *UNREACHABLE):
        app.add_exception_handler(kind, answer)


def _unavailable(cause: object) -> Busy:
    log.error("The database is unavailable: %s", cause)
    if "disk is full" in str(cause) or getattr(cause, "sqlstate", None) == _POSTGRES_DISK_FULL:
        return DiskFull()
    return Busy("The database is unavailable. Try again shortly.", retry_after=2)


def _routing_problem(error: HTTPException) -> JSONResponse:
    if isinstance(error.__cause__, EegAuthError):
        # FastAPI wraps whatever is raised while it reads a body.
        return response_for(error.__cause__)
    if error.status_code == 404:
        return _problem(404, "not_found", "There is no such route. /docs lists them.")
    if error.status_code == 405:
        detail = "This route does not take that method."
        return _problem(405, "method_not_allowed", detail, error.headers)
    return response_for(InvalidRequest(f"{error.detail}."))


def _problem(
    status: int,
    code: str,
    detail: str,
    headers: Mapping[str, str] | None = None,
    extra: Mapping[str, Any] | None = None,
) -> JSONResponse:
    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        code=ErrorCode(code),
        # A quoted name may hold half a surrogate pair, which JSON output refuses.
        detail=detail.encode(errors="replace").decode(),
        request_id=request_id.get(),
    )
    always = problem.model_dump(include={"type", *problem.model_fields_set})
    return JSONResponse({**(extra or {}), **always}, status, headers, MEDIA_TYPE)
