"""How many misfiled recordings training finds, and how many honest ones it leaves out.

python -m benchmarks.filing DATA_DIR [--only REGEX]
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from benchmarks.robustness import Bench, benches, cleaned, print_table, share
from core.recognition.filing.search import find_misfiled
from core.recognition.pipeline import Pipeline
from core.recognition.validation import Take

DRAWS = 10
DEFAULT = "muse-(days|learning)|one-day|eegmmidb-14"

People = dict[str, list[list[Take]]]
"""Each person's recordings by day, or one by one where all are of one day."""


def main() -> None:
    columns = {bench.name: _measure(bench) for bench in benches(__doc__, default=DEFAULT)}
    print_table("Left out", columns)


def _measure(bench: Bench) -> dict[str, str]:
    random, pipeline = np.random.default_rng(0), Pipeline(bench.channels)
    everyone = _people(bench)
    mistakes: dict[str, Callable[[People, list[str]], list[Take]]] = {
        "one recording under another's name": _move_one,
        "two people's recordings exchanged": lambda people, names: _pass_on(people, names[:2]),
        "a whole day under shuffled names": _pass_on,
    }
    left_out: dict[str, list[bool]] = defaultdict(list)
    for _ in range(DRAWS):
        two_days = {name: _two_of(days, random) for name, days in everyone.items()}
        names = [str(n) for n in random.permutation(list(bench.probe_files)) if two_days[n][1:]]
        found = _left_out(pipeline, two_days)
        left_out["honest"] += [t.id in found for name in names for t in two_days[name][1]]
        for kind, make in mistakes.items():
            people = {name: list(days) for name, days in two_days.items()}
            misfiled = make(people, names)
            found = _left_out(pipeline, people)
            left_out[kind] += [take.id in found for take in misfiled]
    return {kind: f"{share(flags)} of {len(flags)}" for kind, flags in left_out.items()}


def _people(bench: Bench) -> People:
    sessions: dict[str, dict[str | None, list[Take]]] = defaultdict(lambda: defaultdict(list))
    for path, row in {row.path: row for row in bench.protocol.rows}.items():
        if signal := cleaned(bench.read(row)):
            sessions[row.person][row.session].append(Take(signal, row.session, str(path)))
    people = {name: list(days.values()) for name, days in sessions.items()}
    return {
        name: days if len(days) > 1 else [[take] for take in days[0]]
        for name, days in people.items()
    }


def _two_of(days: list[list[Take]], random: Generator) -> list[list[Take]]:
    return [days[day] for day in random.permutation(len(days))[:2]]


def _move_one(people: People, names: list[str]) -> list[Take]:
    take = replace(people[names[0]].pop()[0], session="another")
    people[names[1]].append([take])
    return [take]


def _pass_on(people: People, names: list[str]) -> list[Take]:
    """Each of these people gets the next one's second day in place of their own."""
    days = [people[name].pop() for name in names]
    for name, own, others in zip(names, days, days[1:] + days[:1], strict=True):
        people[name].append([replace(take, session=own[0].session) for take in others])
    return [take for day in days for take in day]


def _left_out(pipeline: Pipeline, people: People) -> set[str]:
    takes = {name: [take for day in days for take in day] for name, days in people.items()}
    return {each.recording for each in find_misfiled(pipeline, takes)}


if __name__ == "__main__":
    main()
