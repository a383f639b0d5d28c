"""Limits on JSON, judged from its bytes: parsing takes up to forty times their size."""

import re
from itertools import pairwise

from core.common.errors import TooLarge
from core.signal import limits

_HARMLESS_BYTES = 2**20
_MAX_CONTAINERS = 2**20
_MAX_STRINGS = 2**20
_MAX_VALUES = 2**24
_SFREQ = re.compile(rb'"sfreq"\s{0,16}:\s{0,16}(\d{1,6}(?:\.\d{1,20})?)[\s,}]')


def check_json(data: bytes) -> None:
    """Raise TooLarge for JSON that holds more than a recording can. Copies nothing."""
    limits.check_bytes(len(data), limits.MAX_JSON_BYTES, "The JSON")
    if len(data) <= _HARMLESS_BYTES:
        return
    n_lists = data.count(b"[")
    if n_lists + data.count(b"{") > _MAX_CONTAINERS:
        raise _too_many(_MAX_CONTAINERS, "lists and objects")
    if data.count(b'"') > 2 * _MAX_STRINGS:
        raise _too_many(_MAX_STRINGS, "strings")
    if data.count(b",") > _MAX_VALUES:
        raise _too_many(_MAX_VALUES, "values")
    if n_lists <= limits.MAX_COLUMNS and (stated := _SFREQ.search(data)):
        starts = [*(bracket.start() for bracket in re.finditer(rb"\[", data)), len(data)]
        longest = max(
            (data.count(b",", a, data.find(b"]", a, b) + 1) for a, b in pairwise(starts)), default=0
        )
        limits.check_seconds(longest / max(float(stated[1]), limits.MIN_SFREQ))


def _too_many(limit: int, what: str) -> TooLarge:
    return TooLarge(
        f"The JSON has over {limit:,} {what}. Send one list of numbers for each channel, or a "
        "long recording as a file."
    )
