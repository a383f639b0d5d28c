import json
from dataclasses import replace

import numpy as np
import pytest

from core.signal.inspection import inspect
from core.signal.recording import Recording
from core.signal.simulation import simulate


def test_report_says_what_was_read_assumed_and_ignored():
    recording = replace(simulate(1, 5), ignored_channels=("ECG",), assumptions=("Microvolts.",))
    report = inspect(recording)
    assert (report["sfreq"], report["seconds"], report["ignored_channels"]) == (160, 5, ["ECG"])
    assert (report["channels"], report["assumptions"]) == (
        list(recording.channels),
        ["Microvolts."],
    )
    assert report["quality"]["usable"]
    assert "preview" not in report


def test_preview_shows_ten_filtered_seconds_their_spectrum_and_the_sites():
    wave = 5000 + 20 * np.sin(2 * np.pi * 10 * np.arange(15_000) / 500)
    recording = Recording(np.tile(wave, (4, 1)), 500.0, ("Cz", "T10", "Fpz-Cz", "ch4"))
    preview = inspect(recording, preview=True)["preview"]
    assert len(preview["traces"][0]) / preview["sfreq"] == pytest.approx(10, abs=0.01)
    assert np.std(preview["traces"][0]) == pytest.approx(20 / np.sqrt(2), rel=0.05)
    assert preview["frequencies"][np.argmax(preview["spectra"][0])] == 10
    assert preview["positions"] == {"Cz": [0, 0], "T10": [1, 0], "Fpz-Cz": [0, 0.4]}


@pytest.mark.parametrize("value", [0.0, np.nan, 9e14])
@pytest.mark.parametrize("length", [1, 2, 500])
def test_hopeless_signal_still_gives_a_report_without_nan(value, length):
    recording = Recording(np.full((2, length), value, np.float32), 100.0, ("C3", "C4"))
    report = json.loads(json.dumps(inspect(recording, preview=True), allow_nan=False))
    assert not report["quality"]["usable"]
