"""What routes ask for by type: the context, a caller with a scope, the gallery."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request, Security
from fastapi.security import HTTPBearer, SecurityScopes

from app.platform.fields import GalleryName
from app.records.keys.caller import Caller, Scope
from app.usecases.context import Context
from core.common.errors import InvalidRequest


class _ScopedKey(HTTPBearer):
    """Checks the scope of the key that the gate has authenticated, and documents it."""

    async def __call__(self, request: Request, needed: SecurityScopes) -> Any:  # type: ignore[override]
        caller: Caller = request.state.caller
        for scope in needed.scopes:
            caller.require(Scope(scope))
        return caller


async def _context(request: Request) -> Context:
    return request.app.state.context


_key = _ScopedKey(scheme_name="ApiKey", description="An API key. `admin` includes every scope.")

Ctx = Annotated[Context, Depends(_context)]
AnyCaller = Annotated[Caller, Security(_key)]
Verifier = Annotated[Caller, Security(_key, scopes=[Scope.VERIFY])]
Identifier = Annotated[Caller, Security(_key, scopes=[Scope.IDENTIFY])]
Enroller = Annotated[Caller, Security(_key, scopes=[Scope.ENROLL])]
Eraser = Annotated[Caller, Security(_key, scopes=[Scope.ERASE])]
Admin = Annotated[Caller, Security(_key, scopes=[Scope.ADMIN])]

GalleryChoice = Annotated[
    GalleryName | None, Query(description="Left out: the key's own gallery, or `default`.")
]
GalleryFilter = Annotated[GalleryName | None, Query(description="Only this gallery.")]


async def _nothing_overlooked(request: Request) -> None:
    if set(request.query_params) - {"gallery"} or await request.body() not in (b"", b"{}"):
        raise InvalidRequest("This route takes no body, and only `gallery` in the query.")


QUERY_ONLY = [Depends(_nothing_overlooked)]
"""For routes that change a person: an overlooked gallery would change a namesake in `default`."""


def either_gallery(in_body: str | None, in_query: str | None) -> str | None:
    if in_body and in_query and in_body != in_query:
        raise InvalidRequest("The query and the body name different galleries. Name one.")
    return in_body or in_query
