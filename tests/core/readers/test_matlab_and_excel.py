import io
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta

import h5py
import numpy as np
import pytest

from core.common.errors import TooLarge, UnreadableRecording
from core.readers.reading import read_recording
from tests.lab_files import mat_parts, xlsx_parts


def cell(items):
    array = np.empty(len(items), object)
    array[:] = list(items)
    return array


class TestMatlab:
    def test_matrix_with_its_rate_and_names_in_a_struct(self, take, assert_same):
        subject = {"raw": take.samples.T, "samplingRate": 250, "labels": cell(take.channels)}
        parts = mat_parts(subject=subject, trigger=np.zeros(1000))
        assert_same(read_recording(parts), take)

    def test_rate_and_sites_in_another_struct_than_the_matrix(self, take, assert_same):
        info = {"sampFreq": 250, "chanlocs": cell([{"name": site} for site in take.channels])}
        assert_same(read_recording(mat_parts(cnt=take.samples.T, info=info)), take)

    def test_a_variable_for_each_site_and_one_for_the_time(self, take, assert_same):
        by_site = dict(zip(take.channels, take.samples, strict=True))
        assert_same(read_recording(mat_parts(t=np.arange(1000) / 250, **by_site)), take)

    def test_two_recordings_are_refused(self, take):
        with pytest.raises(UnreadableRecording, match="2 arrays"):
            read_recording(mat_parts(rest=take.samples, task=take.samples, fs=250))

    def test_fieldtrip_trials_break_where_they_do_not_follow_on(self, take, assert_same):
        structure = {
            "label": cell(take.channels),
            "trial": cell(np.split(take.samples, [300, 500], axis=1)),
            "time": cell([np.arange(n) / 250 for n in (300, 200, 500)]),
            "sampleinfo": [[1, 300], [301, 500], [901, 1400]],
        }
        assert_same(read_recording(mat_parts(data=structure)), replace(take, breaks=(500,)))

    def test_fieldtrip_of_version_7_3(self, take, assert_same):
        file = io.BytesIO()
        with h5py.File(file, "w", userblock_size=512) as mat:
            labels = [
                mat.create_dataset(f"#refs#/{name}", data=[[ord(c)] for c in name], dtype="u2")
                for name in take.channels
            ]
            for label in labels:
                label.attrs["MATLAB_class"] = np.bytes_("char")
            trial = mat.create_dataset("#refs#/trial", data=take.samples.T)
            for name, cells in ("label", labels), ("trial", [trial]):
                mat.create_dataset(
                    f"data/{name}", data=[[c.ref for c in cells]], dtype=h5py.ref_dtype
                )
            mat["data/fsample"] = [[250.0]]
        data = b"MATLAB 7.3 MAT-file".ljust(126) + b"IM" + file.getvalue()[128:]
        assert_same(read_recording([("take", data)]), take)


class TestExcel:
    def test_the_largest_sheet_below_its_title_with_dates_as_times(self, take, assert_same):
        times = [datetime(2024, 1, 5) + timedelta(seconds=n / 250) for n in range(1000)]
        rows = [[time, *row] for time, row in zip(times, take.samples.T.tolist(), strict=True)]
        sheet = [["Resting state"], [], ["Time", *take.channels], *rows]
        recording = read_recording(xlsx_parts([["Notes"]], sheet, rows[:300]))
        assert_same(recording, take)
        assert "only number 2" in recording.warnings[0]

    def test_the_sheet_with_electrodes_wins_over_a_larger_one(self, take, assert_same):
        rows = [[n / 250, *row] for n, row in enumerate(take.samples.T.tolist())]
        rows[20] += [None, "mean", 4.5]
        motion = [["Time", "AccX", "AccY", "AccZ", "Gyro"], *rows, *rows[:50]]
        assert_same(read_recording(xlsx_parts(motion, [["Time", *take.channels], *rows])), take)

    def test_empty_workbook(self):
        with pytest.raises(UnreadableRecording, match="empty"):
            read_recording(xlsx_parts([]))

    @pytest.mark.parametrize(
        ("member", "content"),
        [
            ("xl/worksheets/sheet9.xml", b" " * 65 * 2**20),
            ("xl/worksheets/sheet9.xml", b"<row>" + b"<c/>" * 2**20),
            ("xl/worksheets/sheet9.xml", (b"<row>" + b"<c/>" * 99 + b"</row>") * 90_000),
            ("xl/theme/theme9.xml", b"<a/>" * 2**18),
        ],
        ids=["bytes", "one row", "cells", "styles"],
    )
    def test_bombs_are_refused_unparsed(self, member, content):
        file = io.BytesIO(xlsx_parts([[1]])[0][1])
        with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
            archive.writestr(member, content)
        with pytest.raises(TooLarge):
            read_recording([("take", file.getvalue())])
