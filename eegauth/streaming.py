"""The wearer's side of a capture: signal goes in with the capture's token, and no API key."""

import math
import re
from collections.abc import Sequence
from typing import Any, Self
from urllib.parse import unquote

from .decoding import decode
from .errors import ClientError
from .results import CaptureBrief, CaptureProgress
from .transport import Transport, json_of, segment, server_url

_TOKEN = re.compile(r"[\w-]+\.[\w.~=-]+", re.ASCII)
_PAGE = re.compile(r"(https?://.+?)/capture/?(?:\?.*)?", re.IGNORECASE)


class CaptureStream:
    """Streams one headset's signal into one capture.

    `capture` is the capture's URL, or its token; a token goes to `url`, which defaults to
    EEGAUTH_URL.
    """

    def __init__(
        self, capture: str, *, url: str | None = None, timeout: float = 30.0, retries: int = 3
    ) -> None:
        server, token = _parse(capture)
        self.id = token.partition(".")[0]
        self._offset: int | None = None
        self._route = f"/v1/captures/{segment(self.id)}"
        self._transport = Transport(server_url(url or server), token, timeout, retries)

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def brief(self) -> CaptureBrief:
        """What the capture is for, and which channels and how much signal it needs."""
        response = self._transport.send("GET", f"{self._route}/brief", repeatable=True)
        return decode(CaptureBrief, json_of(response))

    def send(
        self,
        samples: Any,
        *,
        sfreq: float,
        channel_names: Sequence[str],
        unit: str = "uV",
        lost: int = 0,
    ) -> CaptureProgress:
        """Send about a second of signal, channels by samples, until the answer is `finished`.

        `lost` is the number of samples that went missing since the last chunk.
        """
        rows = _rows(samples)
        if self._offset is None:
            # Signal from an earlier try may be there. Skipping one number marks the join as a gap.
            taken = self.brief().next_offset
            self._offset = taken + 1 if taken else 0
        start = self._offset + max(int(lost), 0)
        chunk = {
            "sfreq": float(sfreq),
            "channel_names": list(channel_names),
            "unit": unit,
            "offset": start,
            "samples": rows,
        }
        response = self._transport.send(
            "POST", f"{self._route}/signal", repeatable=True, json=chunk
        )
        self._offset = start + len(rows[0])
        return decode(CaptureProgress, json_of(response))


def _parse(capture: str) -> tuple[str | None, str]:
    """The server's address, if it is a URL, and the token."""
    page, _, fragment = capture.strip().rpartition("#")
    address, token = _PAGE.fullmatch(page), unquote(fragment)
    if not _TOKEN.fullmatch(token) or (page and not address):
        raise ClientError(
            "invalid_request",
            "That is not a capture's link. Copy all of it, with the part after #, and put it in "
            "quotes: 'https://eeg.example.org/capture#...'.",
        )
    return address[1] if address else None, token


def _rows(samples: Any) -> list[list[float | None]]:
    """JSON has no NaN, so a lost sample is null."""
    try:
        rows = [
            [None if value is None or not math.isfinite(value) else float(value) for value in row]
            for row in (samples.tolist() if hasattr(samples, "tolist") else samples)
        ]
    except TypeError:
        rows = []
    if not rows or not rows[0]:
        raise ClientError("invalid_request", "A chunk is numbers, with one row for each channel.")
    return rows
