import gc
import os
import subprocess
from collections import Counter
from pathlib import Path

# Before NumPy loads: tests run side by side, and BLAS threads would fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from tests.takes import start_takes_of

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

UNPACK = Path(__file__).parents[2] / "shared" / "data" / "unpack"


def pytest_collection_modifyitems(items):
    """The longest test starts first, or the other workers would stand idle at the end."""
    items.sort(key=lambda item: item.path.name != "test_real_eeg.py")


def pytest_collection_finish():
    # Otherwise each full garbage collection walks every imported module.
    gc.freeze()


def pytest_runtest_setup(item):
    start_takes_of(item.nodeid)


def pytest_terminal_summary(terminalreporter):
    """One line for each reason to skip, where `-rs` would print one for each test."""
    skipped = terminalreporter.stats.get("skipped", [])
    for reason, count in Counter(report.longrepr[2] for report in skipped).items():
        terminalreporter.write_line(f"{reason} ({count} tests)", yellow=True)


@pytest.fixture(scope="session")
def real_data(tmp_path_factory):
    """The folder of real recordings and their protocols; skips the test without it."""
    if folder := os.environ.get("EEGAUTH_TEST_DATA"):
        return Path(folder)
    if not UNPACK.exists():
        pytest.skip("real EEG not found: set EEGAUTH_TEST_DATA to its folder")
    folder = tmp_path_factory.mktemp("real-eeg")
    subprocess.run(["bash", UNPACK, folder], check=True, capture_output=True)
    return folder
