"""How many copies the replay check catches, how many fresh probes it flags, and its cost.

python -m benchmarks.replay DATA_DIR [--only REGEX]
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.signal import resample_poly

from app.records.replays.history import HISTORY_SECONDS
from benchmarks.robustness import Bench, benches, cleaned, milliseconds, print_table, share
from core.common.arrays import FloatArray
from core.signal.bad_channels import max_bad_channels
from core.signal.clean_signal import CleanSignal
from core.signal.recording import Recording
from core.signal.replay import Probe, sketch

DEFAULT = "muse-days|one-day|eegmmidb-14"
COPIES_OF_EACH_KIND = 108
FULL_SECONDS = HISTORY_SECONDS + 4 * 3600  # the service keeps up to four hours of enrollment
HUM_MICROVOLTS = 200.0
PROBE_SECONDS = 5


def main() -> None:
    columns = {bench.name: _measure(bench) for bench in benches(__doc__, default=DEFAULT)}
    print_table("Flagged with a short / a full history", columns)


def _measure(bench: Bench) -> dict[str, str]:
    random = np.random.default_rng(0)
    others = _everyone(bench)
    flagged: dict[str, list[tuple[bool, bool]]] = defaultdict(list)
    probes = {seconds: bench.probes(seconds) for seconds in (PROBE_SECONDS, 3)}
    for person in bench.probe_files:
        enrollment = bench.enrollments[person]
        enrolled = [sketch(signal) for signal in _usable(enrollment)]
        filler = _filler([s for name, own in others.items() if name != person for s in own], random)
        for seconds, by_person in probes.items():
            history = list(enrolled)
            for signal in _usable(by_person[person]):
                flagged[f"fresh, {seconds} s"].append(_flags(signal, history, filler))
                history.append(sketch(signal))

        fresh = probes[PROBE_SECONDS][person]
        for _ in range(COPIES_OF_EACH_KIND // len(bench.enrollments)):
            for kind, copy in _copies(enrollment[0], fresh[random.integers(len(fresh))], random):
                if copied := cleaned(_with_hum(copy)):
                    flagged[kind].append(_flags(copied, enrolled, filler))

    cells = {kind: " / ".join(map(share, np.transpose(pairs))) for kind, pairs in flagged.items()}
    n_fresh = sum(len(pairs) for kind, pairs in flagged.items() if kind.startswith("fresh"))
    return cells | {"fresh probes tried": str(n_fresh)} | _cost(_usable(fresh)[0], enrolled, filler)


def _usable(recordings: list[Recording]) -> list[CleanSignal]:
    return [signal for each in recordings if (signal := cleaned(_with_hum(each)))]


def _flags(signal: CleanSignal, history: list[bytes], filler: list[bytes]) -> tuple[bool, bool]:
    return _is_replay(signal, history), _is_replay(signal, history + filler)


def _is_replay(signal: CleanSignal, history: list[bytes]) -> bool:
    probe = Probe(signal)
    return probe.repeats_itself() or probe.overlaps(history)


def _everyone(bench: Bench) -> dict[str, list[bytes]]:
    """Sketches of every recording, forwards and backwards."""
    sketches: dict[str, list[bytes]] = defaultdict(list)
    for group in (bench.recordings("background"), bench.enrollments, bench.probe_files):
        for person, recordings in group.items():
            for signal in _usable(recordings):
                backwards = tuple(segment[:, ::-1] for segment in signal.segments)
                sketches[person] += [sketch(signal), sketch(replace(signal, segments=backwards))]
    return sketches


def _filler(real: list[bytes], random: Generator) -> list[bytes]:
    """FULL_SECONDS of sketches: other people's EEG as far as it goes, then random bits."""
    second = len(sketch(CleanSignal((random.standard_normal((4, 48_000)),), tuple("abcd")))) / 300
    sizes = np.cumsum([len(each) for each in real])
    kept = real[: np.searchsorted(sizes, FULL_SECONDS * second)]
    missing = int(FULL_SECONDS * second) - sum(map(len, kept))
    return [*kept, real[0][:1] + random.bytes(missing // 8 * 8)]


def _copies(
    source: Recording, fresh: Recording, random: Generator
) -> Iterator[tuple[str, Recording]]:
    """Each is cut between the source's samples, and rescaled by a factor of either sign."""
    second = round(source.sfreq)
    start = random.integers(source.samples.shape[1] - (PROBE_SECONDS + 2) * second)
    stretch = source.samples[:, start : start + (PROBE_SECONDS + 1) * second]
    crop = resample_poly(stretch, 8, 1, axis=1, padtype="line")[:, random.integers(8) :: 8]
    crop = crop[:, : PROBE_SECONDS * second]
    killed = _noised(crop, 0.1, random)
    killed[random.choice(len(crop), min(2, max_bad_channels(len(crop))), replace=False)] = 0
    step = np.ptp(crop) / 255
    variants = {
        "cropped and rescaled": crop,
        "played backwards": crop[:, ::-1],
        "2.5 s of fresh signal, looped": np.tile(fresh.samples[:, : 5 * second // 2], 2),
        "re-encoded in 8 bits": np.round(crop / step) * step,
        "10% noise": _noised(crop, 0.1, random),
        "10% noise, 3 s": _noised(crop[:, : 3 * second], 0.1, random),
        "10% noise, up to 2 channels killed": killed,
        "30% noise": _noised(crop, 0.3, random),
        "2 s copied into fresh signal": _spliced(fresh.samples, crop[:, : 2 * second], random),
        "1 s copied into fresh signal": _spliced(fresh.samples, crop[:, :second], random),
    }
    scale = random.choice([-1, 1]) * 2 ** random.uniform(-1, 1)
    for kind, samples in variants.items():
        yield kind, Recording(scale * samples, source.sfreq, source.channels)
    rate = int(random.choice([128, 200, 500]))
    resampled = resample_poly(_noised(crop, 0.1, random), rate, second, axis=1, padtype="line")
    yield "10% noise, resampled", Recording(scale * resampled, rate, source.channels)


def _noised(samples: FloatArray, level: float, random: Generator) -> FloatArray:
    """White noise, as a share of each channel's standard deviation."""
    return samples + level * samples.std(axis=1, keepdims=True) * random.normal(size=samples.shape)


def _spliced(fresh: FloatArray, piece: FloatArray, random: Generator) -> FloatArray:
    start = random.integers(fresh.shape[1] - piece.shape[1] + 1)
    return np.hstack([fresh[:, :start], piece, fresh[:, start + piece.shape[1] :]])


def _with_hum(recording: Recording) -> Recording:
    """The same hum, in the same phase, in every recording: the worst case for false matches."""
    time = np.arange(recording.samples.shape[1]) / recording.sfreq
    gains = np.linspace(0.5, 1, len(recording.channels))[:, None]
    hum = HUM_MICROVOLTS * gains * np.sin(2 * np.pi * 50.02 * time)
    return replace(recording, samples=recording.samples + hum)


def _cost(signal: CleanSignal, enrolled: list[bytes], filler: list[bytes]) -> dict[str, str]:
    full = enrolled + filler
    short_ms = milliseconds(lambda: _is_replay(signal, enrolled))
    full_ms = milliseconds(lambda: _is_replay(signal, full))
    return {"CPU ms": f"{short_ms:.1f} / {full_ms:.1f}"}


if __name__ == "__main__":
    main()
