"""The signal of the simulated headset."""

from itertools import chain, count

from fastapi import Request
from fastapi.responses import JSONResponse

from core.signal.simulation import simulate

WEARER_COOKIE = "demo_wearer"
"""The number of the simulated person who stands in for whoever gave their password last."""
FIRST_WEARER = 100

_SECONDS = 60

_sittings = count(1)
# Never the same one twice: a recovery code vouches for the rejected signal, which is then learned.
# Those whom the tour has enrolled come first.
_others = chain(range(1, 7), count(10_000))


def send_signal(request: Request) -> JSONResponse:
    """A minute of fresh signal, as on another day each time."""
    cookie = request.cookies.get(WEARER_COOKIE, "")
    own = int(cookie) if cookie.isdecimal() and len(cookie) < 10 else FIRST_WEARER
    wearer = next(_others) if request.query_params.get("wearer") == "other" else own
    recording = simulate(wearer, _SECONDS, day=next(_sittings))
    samples = recording.samples.astype(float).round(2).tolist()
    return JSONResponse(
        {"sfreq": recording.sfreq, "channel_names": recording.channels, "samples": samples},
        headers={"Cache-Control": "no-store"},
    )
