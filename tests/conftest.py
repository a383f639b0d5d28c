import gc
import os
import subprocess
import zlib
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
_LONGEST = {"test_real_eeg", "test_schema", "test_processes", "test_lsl_confined", "test_demo"}
_ON_BOTH_DATABASES = {
    "test_released",
    "test_backup",
    "test_erasure",
    "test_full_disk",
    "test_outage",
}


def pytest_addoption(parser):
    parser.addoption("--both-databases", action="store_true", help="run no test on only one")


def pytest_collection_modifyitems(config, items):
    """The longest tests start first, or the other workers would stand idle at the end."""
    items.sort(key=lambda item: item.path.stem not in _LONGEST)
    if os.environ.get("EEGAUTH_TEST_POSTGRES") and not config.getoption("--both-databases"):
        items[:] = _sharing_the_databases(items)


def _sharing_the_databases(items):
    """To save time, tests are split between the two, but for those of storage and of races."""

    def database(item):
        return str(item.callspec.params.get("settings")) if hasattr(item, "callspec") else None

    offered = {(item.function, database(item)) for item in items}
    for item in items:
        its_turn = ("postgresql", "sqlite")[zlib.crc32(item.originalname.encode()) % 2]
        on_both = (
            item.path.stem in _ON_BOTH_DATABASES or "at_once" in item.function.__code__.co_names
        )
        if on_both or database(item) == its_turn or (item.function, its_turn) not in offered:
            yield item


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
