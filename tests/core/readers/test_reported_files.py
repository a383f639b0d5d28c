"""Copies of files that were once misread or refused, against their right answers."""

import json

import numpy as np
import pytest

from core.common.errors import UnreadableRecording
from core.readers.reading import read_path
from core.signal.recording import Hints


@pytest.fixture(scope="module")
def reported(real_data):
    if not (real_data / "reported").is_dir():
        pytest.skip("the real data has no reported/ folder")
    return real_data / "reported"


def hints_of(flags):
    given = dict(zip(flags[::2], flags[1::2], strict=True))
    sfreq, names = given.get("--sfreq"), given.get("--channel-names")
    return Hints(
        given.get("--device"),
        sfreq and float(sfreq),
        names and names.split(","),
        given.get("--unit"),
    )


def test_each_has_the_expected_rate_channels_length_and_amplitude(reported):
    for file in json.loads((reported / "expected.json").read_text())["files"]:
        read = read_path(reported / file["path"], hints_of(file["flags"]))
        found = read.sfreq, list(read.channels), read.seconds, np.median(read.samples.std(axis=1))
        sd = pytest.approx(file["median_sd_uv"], rel=0.01)
        assert found == (file["sfreq"], file["channels"], file["seconds"], sd), file["path"]
        assert bool(read.breaks) == ("dropouts" in file["kind"]), file["path"]


def test_the_second_set_reads_as_expected_and_warns_only_of_a_rate(real_data):
    if not (folder := real_data / "reported-2").is_dir():
        pytest.skip("the real data has no reported-2/ folder")
    for file in json.loads((folder / "expected.json").read_text())["files"]:
        path, hints = folder / file["path"], hints_of(file["flags"])
        if file["expect"] == "refuse":
            with pytest.raises(UnreadableRecording, match="column ID"):
                read_path(path, hints)
            continue
        read = read_path(path, hints)
        assert (read.sfreq, list(read.channels)) == (file["sfreq"], file["channels"]), path.name
        assert read.seconds == pytest.approx(file["seconds"], abs=0.001), path.name
        if "rms_uv" in file:
            size = np.sqrt(read.samples.var(axis=1).mean())
            assert size == pytest.approx(file["rms_uv"], rel=0.01), path.name
        assert all("Hz" in warning for warning in read.warnings), path.name


def test_long_dropouts_lose_the_time_that_the_clock_shows(reported):
    path = reported / "daisy_long_dropouts.csv"
    recording, stamps = read_path(path), np.loadtxt(path, usecols=30)
    assert recording.sfreq == 125
    assert recording.seconds + recording.lost_seconds == pytest.approx(np.ptp(stamps), abs=0.5)
