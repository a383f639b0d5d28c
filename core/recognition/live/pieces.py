"""A stream's pieces of clean signal as one recording."""

from collections import Counter
from collections.abc import Sequence

from ...signal.bad_channels import max_bad_channels
from ...signal.clean_signal import CleanSignal

_FAULTY_SHARE = 1 / 3


def join(pieces: Sequence[CleanSignal]) -> CleanSignal:
    """As in a file, a channel is given up only if it is bad for a good part of the time."""
    channels = pieces[0].channels
    bad_seconds: Counter[str] = Counter()
    for piece in pieces:
        bad_seconds.update(dict.fromkeys(piece.bad_channels, piece.seconds))
    limit = _FAULTY_SHARE * sum(piece.seconds for piece in pieces)
    worst = bad_seconds.most_common(max_bad_channels(len(channels)))
    bad = {name for name, seconds in worst if seconds > limit}
    segments = tuple(segment for piece in pieces for segment in piece.segments)
    return CleanSignal(segments, channels, tuple(name for name in channels if name in bad))
