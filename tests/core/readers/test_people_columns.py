"""Columns that name people in other words, or in shuffled rows."""

import numpy as np
import pytest

from core.common.errors import UnreadableRecording
from core.readers.reading import read_recording
from core.signal.recording import Hints

ROWS = np.arange(3000)
SIGNAL = np.random.default_rng(0).normal(0, 20, len(ROWS)).round(2)


def read(heading, cells):
    rows = "".join(f"{value},{-value},{cell}\n" for value, cell in zip(SIGNAL, cells, strict=True))
    return read_recording([("table", f"C3,C4,{heading}\n{rows}".encode())], Hints(sfreq=128))


@pytest.mark.parametrize("heading", ["Respondent Name", "subject_uuid", "VP", "ID.1", "Who"])
def test_other_words_for_a_person(heading):
    with pytest.raises(UnreadableRecording, match=f"column {heading} changes.* 3 people"):
        read(heading, ROWS // 1000)


@pytest.mark.parametrize("names", [(1, 2, 3), ("ann", "bo", "cy")])
def test_shuffled_people(names):
    with pytest.raises(UnreadableRecording, match=r"column ID changes.* 3 people"):
        read("ID", np.random.default_rng(0).choice(names, len(ROWS)))


@pytest.mark.parametrize("cells", [ROWS % 16, ROWS // 12 % 16, (ROWS % 100 < 10) * 7])
def test_counters_that_wrap_and_events_that_recur_are_no_people(cells):
    recording = read("id", cells)
    np.testing.assert_allclose(recording.samples[0], SIGNAL, atol=1e-4)


@pytest.mark.parametrize("heading", ["filename", "eeg_id"])
def test_joined_recordings_are_read_with_a_warning(heading):
    recording = read(heading, [f"take{row // 1000}.edf" for row in ROWS])
    assert recording.channels == ("C3", "C4")
    [warning] = recording.warnings
    assert f"column {heading} changes, so the table seems to join 3 recordings" in warning
