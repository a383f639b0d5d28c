"""The wearer's side of a capture: signal goes in with the capture's token, and no API key."""

import math
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self
from urllib.parse import unquote

from .decoding import decode
from .errors import ClientError
from .results import CaptureBrief, CaptureProgress
from .transport import Transport, json_of, segment, server_url

_TOKEN = re.compile(r"[\w-]+\.[\w.~=-]+", re.ASCII)
_PAGE = re.compile(r"(https?://.+?)/capture/?(?:\?.*)?", re.IGNORECASE)
_RECONNECT_SECONDS = 2.0
_TRANSIENT_CODES = ("unreachable", "no_answer")
_RECONNECTING = "The connection to the server is lost. Trying again."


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
        self._last: CaptureProgress | None = None
        self._offline_until = 0.0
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

        Once a watch is under way, a server that cannot be reached is no error: signal is dropped
        until it answers again, and meanwhile the `presence` is `away`.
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
        progress = self._post(chunk)
        self._offset = start + len(rows[0])
        return progress

    def stop(self) -> CaptureProgress:
        """End the capture, as the wearer may at any time. A watch's signal is deleted."""
        response = self._transport.send("POST", f"{self._route}/stop", repeatable=True)
        return decode(CaptureProgress, json_of(response))

    def _post(self, chunk: dict[str, Any]) -> CaptureProgress:
        # Not trying for a moment lets the caller catch up with its headset.
        if time.monotonic() >= self._offline_until:
            try:
                response = self._transport.send(
                    "POST", f"{self._route}/signal", repeatable=True, json=chunk
                )
            except ClientError as error:
                if not (self._last and self._last.watching and is_transient(error)):
                    raise
                self._offline_until = time.monotonic() + _RECONNECT_SECONDS
            else:
                self._last = decode(CaptureProgress, json_of(response))
                return self._last
        assert self._last is not None
        return replace(self._last, presence="away", advice=_RECONNECTING)


def is_transient(error: ClientError) -> bool:
    """Whether the server may soon answer again."""
    status = error.status or 0
    return error.code in _TRANSIENT_CODES or status == 429 or status >= 500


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
