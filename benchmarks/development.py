"""Splits for comparing designs of the default. Only `muse-days` reads a protocol's probe files.

    python -m benchmarks.development DATA_DIR [--layouts muse,graz] [name=value ...]

Prints, per layout and split, the pooled EER in % and the mean FRR over FARs from 0.4% to 20%,
which moves less with any one person. These figures guide choices and are not accuracy claims.
"""

import argparse
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

from core.common.arrays import FloatArray
from core.common.errors import PoorQuality
from core.common.metrics import eer, frr_at_far
from core.evaluation.protocol import Row, load_protocol
from core.readers.reading import read_path
from core.recognition.matcher import Matcher
from core.recognition.pipeline import Pipeline
from core.signal.clean_signal import SFREQ, CleanSignal
from core.signal.cleaning import clean
from core.signal.sampling import between

People = dict[str, list[CleanSignal]]

CAP_LAYOUTS = {
    "muse": "TP7,AF7,AF8,TP8",
    "four": "F3,F4,P3,P4",
    "cyton": "Fp1,Fp2,C3,C4,P7,P8,O1,O2",
    "epoc": "AF3,F7,F3,FC5,T7,P7,O1,O2,P8,T8,FC6,F4,F8,AF4",
    "bipolar": "FC3-CP3,FCz-CPz,FC4-CP4",
    "cap": "",
}
OWN_LAYOUTS = {"graz": "graz-one-day.csv", "alcoholism": "alcoholism.csv"}
HEADSETS = ("muse-cueing", "muse-learning")
DAYS = "muse-days"
FAR_TARGETS = np.geomspace(0.004, 0.2, 20)


@dataclass(frozen=True)
class Split:
    name: str
    training: People
    enrolled: Mapping[str, CleanSignal]
    probed: Mapping[str, CleanSignal]


def load(data: Path, protocol: str) -> People:
    """The recordings of `protocol` that are a probe in no protocol."""
    protocols = {path.name: load_protocol(path) for path in data.glob("*.csv")}
    probes = {row.path for other in protocols.values() for row in other.with_role("probe")}
    return cleaned(row for row in protocols[protocol].rows if row.path not in probes)


def cleaned(rows: Iterable[Row]) -> People:
    people: People = {}
    for row in rows:
        with suppress(PoorQuality):
            signal = clean(read_path(row.path))[0]
            people.setdefault(row.person, []).append(signal)
    return people


def cut_from_cap(signal: CleanSignal, layout: str) -> CleanSignal:
    """A headset's channels; bipolar ones are band-passed, as some amplifiers do."""
    names = tuple(CAP_LAYOUTS[layout].split(",")) if CAP_LAYOUTS[layout] else signal.channels
    montage = np.zeros((len(names), len(signal.channels)), np.float32)
    for row, name in zip(montage, names, strict=True):
        for site, sign in zip(name.split("-"), (1, -1), strict=False):
            row[signal.channels.index(site)] = sign
    segments = [montage @ segment for segment in signal.segments]
    if layout == "bipolar":
        band = butter(5, (7, 27), "bandpass", fs=SFREQ, output="sos")
        segments = [sosfilt(band, segment).astype(np.float32) for segment in segments]
    bad = tuple(name for name in names if name in signal.bad_channels)
    return CleanSignal(tuple(segments), names, bad)


def run_splits(people: People) -> Iterator[Split]:
    """The first run to the second, with three kinds of background."""
    twice = {name: runs for name, runs in people.items() if len(runs) == 2}
    once = {name: runs for name, runs in people.items() if len(runs) == 1}
    first, second = ({name: runs[i] for name, runs in twice.items()} for i in (0, 1))
    for fold in range(3):
        held = list(twice)[fold::3]
        others = {name: runs for name, runs in twice.items() if name not in held}
        enrolled = {name: (twice | once)[name][0] for name in [*held, *once]}
        yield Split("two runs", others, enrolled, {name: second[name] for name in held})
    yield Split("one run", once, first, second)
    for fold in range(4):
        few = {name: first[name] for name in list(twice)[fold::4]}
        yield Split("nine enrolled", {name: [run] for name, run in few.items()}, few, second)


def time_splits(people: People) -> Iterator[Split]:
    """One end of each recording trains and enrolls; the other end is probed."""
    runs = {name: own[0] for name, own in people.items()}
    starts = {name: between(run, 0, 0.4 * run.seconds) for name, run in runs.items()}
    ends = {name: between(run, 0.6 * run.seconds, run.seconds) for name, run in runs.items()}
    for enrolled, probed in ((starts, ends), (ends, starts)):
        yield Split("in time", {name: [part] for name, part in enrolled.items()}, enrolled, probed)


def day_splits(data: Path) -> Iterator[Split]:
    """One recording a day. Each day in turn enrolls, and the next one is probed."""
    protocol = load_protocol(data / "muse-elsewhere.csv")
    others = cleaned(protocol.with_role("background"))
    by_day = {(row.person, row.session): row for row in protocol.with_role("enroll", "probe")}
    days = cleaned(by_day.values())
    for turn in range(max(map(len, days.values()))):
        enrolled, probed = (
            {name: own[day % len(own)] for name, own in days.items()} for day in (turn, turn + 1)
        )
        training = others | {name: [run] for name, run in enrolled.items()}
        yield Split("trained on", training, enrolled, probed)
        yield Split("unseen", others, enrolled, probed)


def splits(data: Path, layouts: list[str]) -> Iterator[tuple[str, list[Split]]]:
    cap = load(data, "eegmmidb.csv") if set(layouts) & set(CAP_LAYOUTS) else {}
    for layout in layouts:
        if layout in OWN_LAYOUTS:
            yield layout, list(time_splits(load(data, OWN_LAYOUTS[layout])))
        elif layout in HEADSETS:
            yield layout, list(run_splits(load(data, f"{layout}.csv")))
        elif layout == DAYS:
            yield layout, list(day_splits(data))
        else:
            cut = {name: [cut_from_cap(run, layout) for run in runs] for name, runs in cap.items()}
            yield layout, list(run_splits(cut))


def score(pipeline: Pipeline, split: Split) -> tuple[FloatArray, FloatArray]:
    """Genuine and impostor scores of 5 s probes."""
    extract = pipeline.feature_set.extract
    training = {name: [extract(run) for run in runs] for name, runs in split.training.items()}
    matcher, _ = Matcher.fit(pipeline, training)
    templates = {
        name: matcher.enroll(name, matcher.frames(extract(run)))
        for name, run in split.enrolled.items()
    }
    compare = matcher.against(templates, usual_remoteness=np.inf, no_match=-np.inf)
    scores, genuine = [], []
    for name, run in split.probed.items():
        for start in range(0, int(run.seconds) - 4, 5):
            scores.append(compare(matcher.frames(extract(between(run, start, start + 5)))))
            genuine.append([name == claimed for claimed in templates])
    return np.array(scores)[np.array(genuine)], np.array(scores)[~np.array(genuine)]


def errors(pipeline: Pipeline, rotations: list[Split]) -> tuple[float, float]:
    pipeline = replace(pipeline, channels=next(iter(rotations[0].enrolled.values())).channels)
    scored = [score(pipeline, split) for split in rotations]
    genuine, impostor = (np.concatenate(column) for column in zip(*scored, strict=True))
    mean_frr = np.mean([frr_at_far(genuine, impostor, far) for far in FAR_TARGETS])
    return eer(genuine, impostor), float(mean_frr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("params", nargs="*", metavar="name=value")
    parser.add_argument("--method", default="mssvdd")
    parser.add_argument(
        "--layouts", default=",".join([*CAP_LAYOUTS, *OWN_LAYOUTS, *HEADSETS, DAYS])
    )
    options = parser.parse_intermixed_args()
    params = dict(param.split("=", 1) for param in options.params)
    pipeline = Pipeline(("Cz",), options.method, params=params)
    for layout, found in splits(options.data, options.layouts.split(",")):
        for name in dict.fromkeys(split.name for split in found):
            equal, mean_frr = errors(pipeline, [split for split in found if split.name == name])
            print(f"{layout:15}{name:14} EER {equal:6.2%}  mean FRR {mean_frr:6.2%}", flush=True)


if __name__ == "__main__":
    main()
