"""How quickly the command starts."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.performance.harness import Ratio, ms, seconds_of


def measure(_: Path) -> Iterator[Ratio]:
    command = _best_of_five("-m", "eegauth", "--help")
    stack = _best_of_five("-c", "import mne.io, scipy.signal, sklearn.svm")
    what = "`eegauth --help` ÷ importing the scientific stack"
    yield Ratio(what, command / stack, "< 1", f"{ms(command)} ÷ {ms(stack)}")


def _best_of_five(*arguments: str) -> float:
    return min(seconds_of(subprocess.check_output, [sys.executable, *arguments]) for _ in range(5))
