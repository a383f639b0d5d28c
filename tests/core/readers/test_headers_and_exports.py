"""Names that a header lists, columns without a heading, and what small programs export."""

import json
from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import UnreadableRecording
from core.readers.reading import read_recording
from core.signal.recording import Hints
from tests.lab_files import xdf_parts

MUSE = ("TP9", "AF7", "AF8", "TP10")


def read(text, layout=None, **hints):
    return read_recording([("take", text.encode())], Hints(**hints), layout)


def rows(*columns, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


class TestListedNames:
    @pytest.mark.parametrize(
        "line", ["\t@ATTRIBUTE {} NUMERIC", "@attribute\t'EEG {}'\treal", '@Attribute "{}" real']
    )
    def test_arff(self, take, assert_same, line):
        names = "\n".join(line.format(name) for name in take.channels)
        header = f"@relation rest\n{names}\n@attribute class {{1,2,3,4,5,6}}\n\n@data\n"
        text = header + rows(*take.samples, [1] * 1000)
        assert_same(read("% Cz, Pz, 10-20\n" * 400 + text, sfreq=250), take)
        assert read(text, ["ch1", "ch4"], sfreq=250).channels[:4] == ("ch1", "ch2", "ch3", "ch4")

    def test_sparse_arff_is_named(self):
        with pytest.raises(UnreadableRecording, match="sparse ARFF"):
            read("@attribute C3 real\n@attribute C4 real\n@data\n" + "{0 1.5, 1 -2.5}\n" * 99)

    @pytest.mark.parametrize(
        "line", ["# Channels: Fp1, C3, T7, O2", "% labels = Fp1 C3 T7 O2", "Columns: Fp1,C3,T7,O2"]
    )
    def test_a_list_above_the_table(self, take, assert_same, line):
        assert_same(read(f"{line}\n# Rate in the notes\n" + rows(*take.samples), sfreq=250), take)

    @pytest.mark.parametrize(
        ("pins", "sensors"),
        [
            (["I1", "I2", "O1", "O2"], ["EEG", "ECG", "EEGBITREV"]),
            (["DI"], ["RAW", "XYZ", "RAW"]),
        ],
    )
    def test_opensignals_pins_are_no_electrodes(self, noise, assert_same, pins, sensors):
        counts = (noise(3).samples + 512).round().astype(int)
        ports = ["A1", "A2", "A3"]
        device = {"sampling rate": 250, "sensor": sensors, "label": ports}
        header = json.dumps({"20:16": device | {"column": ["nSeq", *pins, *ports]}})
        text = f"# OpenSignals Text File Format. Version 1\n# {header}\n# EndOfHeader\n" + rows(
            np.arange(1000) % 16, *[[0] * 1000] * len(pins), *counts, delimiter="\t"
        )
        assert_same(read(text), replace(noise(2), samples=counts[::2]))
        named = read(text, channel_names=("Fp1", "O1"))
        assert (named.channels, named.warnings) == (("Fp1", "O1"), ())
        as_before = read(text, channel_names=("-",) * len(pins) + ("Fp1", "-", "O1"))
        np.testing.assert_array_equal(as_before.samples, named.samples)

    def test_opensignals_devices_are_in_the_order_of_their_positions(self, take):
        device = {"sampling rate": 250, "label": ["A1", "A2"], "column": ["nSeq", "A1", "A2"]}
        second = device | {"position": 1, "sensor": ["ECG", "eeg"]}
        header = json.dumps({"b": second, "a": device | {"position": 0, "sensor": ["EEG", "EDA"]}})
        columns = range(1000), *take.samples[:2], range(1000), *take.samples[2:]
        text = f"# OpenSignals Text File Format\n# {header}\n" + rows(*columns, delimiter="\t")
        np.testing.assert_array_equal(read(text).samples, take.samples[[0, 3]])


class TestMarkersWithoutAHeading:
    @pytest.mark.parametrize("start", [2, 12, 600, 999])
    @pytest.mark.parametrize("header", ["Fp1,C3,T7,O2\n", ""])
    @pytest.mark.parametrize("marks", [",.", ";,"])
    def test_from_any_row_on(self, take, header, start, marks):
        lines = rows(*take.samples).splitlines()
        lines[start:] = [f"{line},{n % 50 == 0:d}" for n, line in enumerate(lines[start:])]
        text = (header + "\n".join(lines)).translate(str.maketrans(",.", marks))
        np.testing.assert_array_equal(read(text, sfreq=250).samples, take.samples)

    def test_only_in_the_rows_of_events(self, take, assert_same):
        lines = rows(*take.samples).splitlines()
        lines[::100] = [f"{line},2" for line in lines[::100]]
        assert_same(read("\n".join(["Fp1,C3,T7,O2", *lines]), sfreq=250), take)

    def test_beside_whole_numbers(self, take):
        lines = rows(*take.samples.astype(int)).splitlines()
        lines[300:] = [f"{line},0" for line in lines[300:]]
        recording = read("\n".join(["Fp1,C3,T7,O2", *lines]), sfreq=250)
        np.testing.assert_array_equal(recording.samples, take.samples.astype(int))

    @pytest.mark.parametrize("line", ["1.5,2,5,3.5,4", "1.5,,2.5,3.5,4", "1.5,2.5,3.5,4.5,5.5"])
    def test_a_row_whose_cells_may_have_shifted_is_refused(self, take, line):
        lines = rows(*take.samples).splitlines()
        with pytest.raises(UnreadableRecording, match="Line 502 has 5 cells"):
            read("\n".join(["Fp1,C3,T7,O2", *lines[:500], line, *lines[500:]]), sfreq=250)


class TestEegEdu:
    def test_one_sample_a_row(self, noise, assert_same):
        written = noise(MUSE, 256)
        header = "Timestamp (ms),Marker,SpaceBar,ch0_0ms,ch1_0ms,ch2_0ms,ch3_0ms,chAux_0ms,info\n"
        times = (1.6e12 + np.arange(1024) // 12 * 46.875).astype(int)
        others = ["NaN"] * 1024, ["[object Object]"] * 1024
        text = header + rows(times, [10] * 1024, [0] * 1024, *written.samples, *others)
        assert_same(read(text), written)
        turned = read("".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines()))
        assert turned.channels == MUSE[::-1]

    @pytest.mark.parametrize(("unit", "n"), [("ms", 8), ("ms", 1024), ("Hz", 100)])
    def test_windows_and_spectra_are_named(self, noise, unit, n):
        names = [f"ch{channel}_{3.90625 * i:g}{unit}" for channel in range(4) for i in range(n)]
        text = f"Timestamp (ms),{','.join(names)}\n" + rows(*noise(4 * n + 1, seconds=0.1).samples)
        with pytest.raises(UnreadableRecording, match=r"EEGEdu.*one sample a row"):
            read(text, device="muse")

    def test_band_powers_are_named(self, noise):
        names = [f"{band}{at}" for band in ("delta", "theta") for at in (0, 1, 2, 3, "Aux")]
        with pytest.raises(UnreadableRecording, match="EEGEdu export has band powers"):
            read(f"Timestamp (ms),{','.join(names)}\n" + rows(*noise(11, seconds=0.1).samples))


class TestNeurosityEpochs:
    @pytest.fixture
    def written(self, noise):
        return noise(("CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4"), 256)

    def epochs(self, written, step=16):
        info = {"channelNames": list(written.channels), "samplingRate": 256}
        return [
            {
                "label": "raw",
                "data": written.samples[:, at : at + 16].tolist(),
                "info": info | {"startTime": 1_700_000_000_000 + at * 1000 // 256},
            }
            for at in range(0, 1024 - 15, step)
        ]

    @pytest.mark.parametrize(
        "save",
        [
            json.dumps,
            lambda epochs: json.dumps({"session": 1, "epochs": epochs}, indent=2, sort_keys=True),
            lambda epochs: "\n".join(map(json.dumps, epochs)),
            lambda epochs: json.dumps({"samples": epochs}).replace(": 256", ': "256"'),
            str,
        ],
    )
    def test_however_a_script_saved_them(self, written, assert_same, save):
        assert_same(read(save(self.epochs(written))), written)

    def test_a_lost_epoch_is_a_break(self, written):
        epochs = self.epochs(written)
        assert read(json.dumps(epochs[:10] + epochs[11:])).breaks == (160,)

    def test_a_spoiled_epoch_is_not_skipped(self, written):
        epochs = self.epochs(written)
        epochs[3]["data"][0][0] = "N/A"
        with pytest.raises(UnreadableRecording, match="not lists of numbers"):
            read(json.dumps(epochs))

    def test_overlaps_and_band_powers_are_named(self, written):
        with pytest.raises(UnreadableRecording, match="overlap"):
            read(json.dumps(self.epochs(written, step=4)))
        with pytest.raises(UnreadableRecording, match=r"Neurosity.*raw"):
            read(json.dumps([{"label": "powerByBand", "data": {"alpha": [1.0] * 8}}]))


def test_columns_without_labels_are_listed_by_number_or_known_as_the_devices(noise):
    unlabelled = replace(noise(17), channels=("",) * 17)
    assert read_recording(xdf_parts(unlabelled), Hints(device="unicorn")).warnings == ()
    partly = replace(unlabelled, channels=("C3", "C4", *[""] * 15))
    assert "#2, #3" in read_recording(xdf_parts(partly)).warnings[0]


def test_the_device_that_a_json_file_names_gives_its_sites(noise):
    body = {"sfreq": 256, "device": "muse", "samples": noise(4).samples.tolist()}
    assert read(json.dumps(body)).channels == MUSE
