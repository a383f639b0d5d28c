from collections import Counter, UserDict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import resample_poly

from benchmarks.robustness import cleaned
from core.evaluation.protocol import load_protocol
from core.readers.reading import read_path
from core.recognition.filing.findings import Misfiled
from core.recognition.filing.search import find_misfiled
from core.recognition.pipeline import Pipeline
from core.recognition.validation import Take
from core.signal.cleaning import clean
from core.signal.simulation import CHANNELS, simulate

pytestmark = pytest.mark.filterwarnings("error")

FOUR = CHANNELS[:4]


def recording(person, day=0):
    return simulate(person, 30, day=day, channels=FOUR, sfreq=250.0)


@cache
def take(person, day):
    return Take(clean(recording(person, day))[0], f"day {day}", f"{person}/{day}")


def gallery(days, n_people=8):
    return {f"p{n}": [take(n, day) for day in range(days)] for n in range(n_people)}


def copy_of(source, **changes):
    return Take(clean(replace(source, **changes), FOUR)[0], None, "copy")


def misfiled(people):
    channels = next((own[0].signal.channels for own in people.values() if own), FOUR)
    return find_misfiled(Pipeline(channels), people)


def real_gallery(data, protocol):
    people = {}
    for row in load_protocol(data / f"{protocol}.csv").rows:
        if row.role != "background" and (signal := cleaned(read_path(row.path))):
            people.setdefault(row.person, []).append(Take(signal, row.session, row.path.name))
    return people


@pytest.mark.parametrize(("days", "n_people"), [(0, 0), (0, 5), (1, 1), (2, 2), (1, 8), (3, 8)])
def test_nothing_is_found_in_an_honest_gallery(days, n_people):
    assert misfiled(gallery(days, n_people)) == []


@pytest.mark.parametrize(
    "changes",
    [
        lambda samples: {"samples": samples * -4},
        lambda samples: {"samples": samples.round()},
        lambda samples: {"samples": samples[::-1]},
        lambda samples: {"samples": samples[:, 1237:3737]},
        lambda samples: {"samples": resample_poly(samples[:, 77:], 64, 125, 1), "sfreq": 128.0},
    ],
    ids=["unit", "precision", "channel order", "trimmed", "rate"],
)
def test_the_same_signal_in_another_format_is_a_duplicate(changes):
    people, source = gallery(1), recording(2)
    people["p2"].append(copy_of(source, **changes(source.samples)))
    assert misfiled(people) == [Misfiled("p2", "copy", "duplicate")]


def test_a_whole_recording_stays_rather_than_its_earlier_excerpt():
    source = recording(2)
    excerpt = copy_of(source, samples=source.samples[:, 500:3000])
    assert misfiled({"p2": [excerpt, take(2, 0)]}) == [Misfiled("p2", "copy", "duplicate")]


def test_two_halves_of_a_sitting_are_no_duplicates():
    source = recording(2)
    halves = source.samples[:, :4000], source.samples[:, 3500:]
    assert misfiled({"p2": [copy_of(source, samples=half) for half in halves]}) == []


def test_of_many_copies_only_the_first_stays():
    copies = [replace(take(0, 0), id=str(n)) for n in range(30)]
    assert [each.recording for each in misfiled({"p0": copies})] == [each.id for each in copies[1:]]


def test_a_recording_under_two_people_stays_with_the_one_it_matches():
    people = gallery(2)
    people["p5"].insert(0, copy_of(recording(2, day=1)))
    assert misfiled(people) == [Misfiled("p5", "copy", "two_people", "p2")]


def test_a_recording_under_two_people_stays_with_neither_if_nothing_tells_whose_it_is():
    assert misfiled(gallery(1) | {"new": [copy_of(recording(2))]}) == [
        Misfiled("new", "copy", "two_people", "p2"),
        Misfiled("p2", "2/0", "two_people", "new"),
    ]


@pytest.mark.parametrize(("days", "day"), [(2, 1), (3, 0)])
def test_two_exchanged_recordings_are_found(days, day):
    people = gallery(days)
    people["p1"][day], people["p6"][day] = take(6, day), take(1, day)
    assert misfiled(people) == [
        Misfiled("p1", f"6/{day}", "wrong_person", "p6"),
        Misfiled("p6", f"1/{day}", "wrong_person", "p1"),
    ]


def test_each_person_is_read_once_in_a_gallery_larger_than_the_sample():
    reads = Counter()

    class Lazy(UserDict):
        def __getitem__(self, name):
            reads[name] += 1
            return super().__getitem__(name)

    people = gallery(2, n_people=40)
    people["p1"][1], people["p36"][1] = take(36, 1), take(1, 1)
    found = find_misfiled(Pipeline(FOUR), Lazy(people))
    assert [each.recording for each in found] == ["36/1", "1/1"]
    assert reads == dict.fromkeys(people, 1)


@pytest.mark.parametrize("protocol", ["graz-one-day", "muse-days"])
def test_honest_recordings_from_other_days_stay(real_data, protocol):
    assert misfiled(real_gallery(real_data, protocol)) == []


@pytest.mark.parametrize("labelled", [True, False])
def test_a_real_day_under_shuffled_names_is_left_out(real_data, labelled):
    honest = real_gallery(real_data, "graz-one-day")
    people = {}
    for name, other in zip(honest, np.roll(list(honest), 1), strict=True):
        takes = honest[name][0], honest[other][1]
        people[name] = [each if labelled else replace(each, session=None) for each in takes]
    found = misfiled(people)
    assert [each.recording for each in found] == [own[1].id for own in people.values()]
    assert all(each.recording.startswith(each.other_person) for each in found)
