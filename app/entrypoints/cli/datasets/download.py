"""Downloads that resume after an interruption and are checked against a SHA-256 sum.

Pooch starts a broken transfer again from its first byte, and does not bound a file's size.
"""

import hashlib
import re
from pathlib import Path

import httpx

from core.common.errors import EegAuthError

_ATTEMPTS = 3
_CHECKSUM_LINE = re.compile(r"^([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(\S+)", re.MULTILINE)


class DownloadFailed(EegAuthError):
    code = "download_failed"


def open_site(url: str) -> httpx.Client:
    # Byte ranges of a compressed answer would not be ranges of the file.
    headers = {"Accept-Encoding": "identity"}
    try:
        return httpx.Client(base_url=url, headers=headers, follow_redirects=True, timeout=60)
    except httpx.InvalidURL as error:
        raise DownloadFailed(f"{url!r} is not an address: {error}.") from None


def read_checksums(site: httpx.Client, name: str) -> dict[str, str]:
    """The sums of a `sha256sum` listing, by file name."""
    try:
        listing = site.get(name).raise_for_status().text
    except httpx.HTTPError as error:
        raise DownloadFailed(
            f"Could not fetch {site.base_url}{name}: {_cause(error)}. "
            "Check the connection, or give another --mirror."
        ) from None
    return {file: digest.lower() for digest, file in _CHECKSUM_LINE.findall(listing)}


def fetch(site: httpx.Client, name: str, target: Path, sha256: str, max_bytes: int) -> None:
    """Make `target` the file with this sum. It appears only when it is whole and right."""
    if _matches(target, sha256):
        return
    partial = target.with_name(f"{target.name}.part")
    for _ in range(_ATTEMPTS):
        try:
            _continue_download(site, name, partial, max_bytes)
        except httpx.HTTPError as error:
            cause = _cause(error)
            continue
        if _matches(partial, sha256):
            partial.replace(target)
            return
        partial.unlink()
        cause = "its checksum is wrong"
    raise DownloadFailed(
        f"Could not fetch {site.base_url}{name}: {cause}. "
        "Run the command again to resume, or give another --mirror."
    )


def _continue_download(site: httpx.Client, name: str, partial: Path, max_bytes: int) -> None:
    have = partial.stat().st_size if partial.exists() else 0
    with site.stream("GET", name, headers={"Range": f"bytes={have}-"} if have else {}) as response:
        if have and response.status_code == httpx.codes.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # nothing is left to send; the checksum decides
        resumed = response.raise_for_status().status_code == httpx.codes.PARTIAL_CONTENT
        with partial.open("ab" if resumed else "wb") as file:
            for chunk in response.iter_bytes():
                file.write(chunk)
                if file.tell() > max_bytes:
                    return


def _matches(path: Path, sha256: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == sha256


def _cause(error: httpx.HTTPError) -> str:
    if isinstance(error, httpx.HTTPStatusError):
        return f"the server answered {error.response.status_code}"
    return str(error).rstrip(".") or type(error).__name__
