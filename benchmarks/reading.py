"""How the time and memory of reading grow with length, as ratios measured in one run.

python -m benchmarks.reading          each format at 1 minute and at 10, and a login-sized EDF
python -m benchmarks.reading --hour   also an hour of 64 channels at 500 Hz (needs 4 GB)
"""

import json
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import edfio
import numpy as np

from core.readers.reading import read_recording
from core.signal.recording import Recording
from core.signal.sites import SITES
from tests.lab_files import WRITERS

_USUAL_SECONDS = 60


def measure() -> dict[str, dict[str, float]]:
    """Linear growth gives 10 or less. `edf_probe` is our time over edfio's on the same file."""
    short, long = (_noise(14, 256, factor * _USUAL_SECONDS) for factor in (1, 10))
    ratios = {}
    for format, write in WRITERS.items():
        reads = [partial(read_recording, write(recording)) for recording in (short, long)]
        seconds, peaks = [_seconds(read) for read in reads], [_peak_bytes(read) for read in reads]
        ratios[format] = {
            "time_10x": round(seconds[1] / seconds[0], 1),
            "memory_10x": round(peaks[1] / peaks[0], 1),
        }
    parts = WRITERS["edf"](_noise(64, 160, 5))
    ours = _seconds(lambda: read_recording(parts), repeats=200)
    theirs = _seconds(lambda: [s.data for s in edfio.read_edf(parts[0][1]).signals], repeats=200)
    ratios["edf_probe"] = {"ms": round(ours * 1000, 2), "time_over_edfio": round(ours / theirs, 2)}
    return ratios


def measure_hour() -> dict[str, dict[str, float]]:
    """Memory is the peak beyond the upload itself, over the size of the samples in float32."""
    hour = _noise(64, 500, 3600)
    figures = {}
    for format in ("edf", "bdf", "fif"):
        parts = WRITERS[format](hour)
        read = partial(read_recording, parts)
        figures[format] = {
            "file_mib": round(len(parts[0][1]) / 2**20),
            "seconds": round(_seconds(read, repeats=1), 1),
            "memory_over_samples": round(_peak_bytes(read) / hour.samples.nbytes, 2),
        }
        del parts, read
    return figures


def _noise(n_channels: int, sfreq: int, seconds: int) -> Recording:
    samples = np.random.default_rng(0).standard_normal((n_channels, sfreq * seconds), np.float32)
    samples *= 20
    return Recording(samples, float(sfreq), tuple(SITES)[:n_channels])


def _seconds(work: Callable[[], object], repeats: int = 5) -> float:
    timings = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        timings.append(time.process_time() - start)
    return min(timings)


def _peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


if __name__ == "__main__":
    hour = {"hour": measure_hour()} if "--hour" in sys.argv else {}
    print(json.dumps({**measure(), **hour}, indent=1))
