"""The addresses that take part in a sign-in. All are https, unless they stay on this machine."""

import hashlib
import ipaddress
import re
from urllib.parse import urlencode, urlsplit

from app.platform.fields import origin_of
from app.platform.settings import Settings
from core.common.errors import InvalidRequest

_URL = re.compile(r"[A-Za-z0-9._~:/?\[\]@!$&'()+,;=%-]{1,2000}")


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def secure_url(url: str) -> str:
    if not _URL.fullmatch(url):
        raise ValueError("must be one exact address in ASCII, with no fragment, space or wildcard")
    if not (origin_of(url).startswith("https:") or is_loopback(url)):
        raise ValueError("must use https, unless its host is localhost or a loopback address")
    return url


def issuer_url(url: str) -> str:
    if "?" in url:
        raise ValueError("must have no query")
    if url.endswith("/.well-known/openid-configuration"):
        raise ValueError("must be the issuer itself, without /.well-known/openid-configuration")
    return secure_url(url)


def own_issuer(settings: Settings, base_url: str) -> str:
    """A request's Host header is believed only if it names this machine."""
    try:
        if settings.public_url or is_loopback(base_url):
            return issuer_url((settings.public_url or base_url).rstrip("/"))
    except ValueError:
        pass
    raise InvalidRequest(
        "Sign-in needs EEGAUTH_PUBLIC_URL: the https address at which browsers reach this server."
    )


def tag_of(upstream_issuer: str) -> str:
    return hashlib.sha256(upstream_issuer.encode()).hexdigest()[:16]


def callback_url(issuer: str, upstream_issuer: str) -> str:
    """One for each upstream, so that none can pass its answer off as another's (RFC 9700, 4.4)."""
    return f"{issuer}/oidc/callback/{tag_of(upstream_issuer)}"


def page_url(issuer: str, sign_in_id: str) -> str:
    return f"{issuer}/oidc/sign-in/{sign_in_id}"


def with_query(url: str, **parameters: object) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{url}{'&' if '?' in url else '?'}{query}"
