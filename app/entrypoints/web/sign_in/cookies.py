"""The cookie that binds a sign-in to its browser. Each has its own, so that tabs do not clash."""

from fastapi import Request, Response

from app.usecases.sign_in.authorization import STEP_SECONDS

_MAX_COOKIES = 10


def read(request: Request, issuer: str, sign_in_id: str) -> str:
    return request.cookies.get(_prefix(issuer) + sign_in_id, "")


def add(request: Request, response: Response, issuer: str, sign_in_id: str, value: str) -> None:
    """Those of abandoned sign-ins make room. Browsers list the oldest first."""
    prefix = _prefix(issuer)
    earlier = [name.removeprefix(prefix) for name in request.cookies if name.startswith(prefix)]
    for old in earlier[: 1 - _MAX_COOKIES]:
        if old.isascii() and old.isalnum():
            remove(response, issuer, old)
    _set(response, issuer, sign_in_id, value, 2 * STEP_SECONDS)


def remove(response: Response, issuer: str, sign_in_id: str) -> None:
    _set(response, issuer, sign_in_id, "", 0)


def _set(response: Response, issuer: str, sign_in_id: str, value: str, seconds: int) -> None:
    name, secure = _prefix(issuer) + sign_in_id, _is_https(issuer)
    response.set_cookie(name, value, seconds, secure=secure, httponly=True, samesite="lax")


def _prefix(issuer: str) -> str:
    """No other host under the same domain can set a cookie whose name begins with `__Host-`."""
    return "__Host-eegauth-" if _is_https(issuer) else "eegauth-"


def _is_https(issuer: str) -> bool:
    return issuer.lower().startswith("https:")
