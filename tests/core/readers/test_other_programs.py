"""Files of Neuroelectrics, Muse and OpenBCI programs, built to their layouts."""

import io
from dataclasses import replace

import edfio
import numpy as np
import pytest

from core.common.errors import UnreadableRecording
from core.readers.reading import read_path, read_recording
from core.signal.recording import Hints
from tests.lab_files import brainvision_parts, eeglab_parts, fif_parts

MUSE = ("TP9", "AF7", "AF8", "TP10")
CYTON = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
COUNT = 187_500 / 2**23


def read(*texts, **hints):
    return read_recording([("take", text.encode()) for text in texts], Hints(**hints))


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


class TestNeuroelectrics:
    @staticmethod
    def easy(written, n_others, scale=1000):
        n = written.samples.shape[1]
        rows = np.c_[written.samples.T * scale, np.zeros((n, n_others)), 1.7e12 + 2 * np.arange(n)]
        return lines(rows.round().astype(int), "\t")

    @pytest.mark.parametrize(("n_channels", "n_others"), [(8, 1), (8, 4), (20, 4), (32, 5)])
    def test_nanovolts_without_accelerometer_and_marker(
        self, noise, assert_same, n_channels, n_others
    ):
        written = noise(n_channels, 500, 1)
        assert_same(read(self.easy(written, n_others)), written)

    @pytest.mark.parametrize("n_others", [1, 4])
    def test_any_number_of_channels_in_a_file_named_easy(self, noise, assert_same, n_others):
        written = noise(12, 500, 1)
        assert_same(read_recording([("a.easy", self.easy(written, n_others).encode())]), written)

    def test_info_gives_the_sites(self, noise, assert_same):
        written = noise(CYTON[:5], 500, 1)
        info = "Number of EEG channels: 5\nEEG sampling rate: 500 Samples/second\nEEG units: nV\n"
        info += lines((f"\tChannel {n}", site) for n, site in enumerate(CYTON[:5], 1)).replace(
            ",", ": "
        )
        recording = read(info, self.easy(written, 4))
        assert_same(recording, written)
        assert recording.warnings == ()

    def test_whole_microvolts_in_as_many_columns_are_not_rescaled(self, noise):
        recording = read(self.easy(noise(8, 500, 1), 1, scale=1))
        assert recording.samples[:8].std() == pytest.approx(20, rel=0.05)


class TestRowsOfOtherSensors:
    @pytest.mark.parametrize("address", ["/muse/eeg", "Person0/eeg"])
    def test_muse_player(self, noise, assert_same, address):
        written, rows = noise(MUSE, 220), []
        for n, sample in enumerate(written.samples.T):
            time = 1.7e9 + n // 11 * 0.05
            rows.append([time, address, *sample, 800])
            rows += [
                [time, f"{address}/quantization", 1, 1, 1, 1],
                [time, "/muse/acc", 1, 2, 3],
            ] * (n % 4 == 0)
        assert_same(read(lines(rows, ", ")), written)

    @pytest.mark.parametrize(
        ("header", "eeg", "other"),
        [
            ("Timestamp,PacketType,Data", "EEG", "ALPHA_ABSOLUTE"),
            ("timestamp,osc_address,osc_type,osc_data", "/lab/eeg,ffff", "/lab/is_good,ffff"),
        ],
    )
    def test_muse_messages_with_their_values_in_one_cell(
        self, noise, assert_same, header, eeg, other
    ):
        written, rows = noise(MUSE, 256), [[header]]
        for n, sample in enumerate(written.samples.T):
            time = round(1.7e12 + n / 0.256)
            rows.append([time, eeg, f'"{lines([sample]).strip()}"'])
            rows += [[time + 300, other, '"1,1,1,0"']] * (n % 4 == 0)
        assert_same(read(lines(rows)), written)

    def test_muse_player_saved_with_decimal_commas_in_its_times(self, noise, assert_same):
        written = noise(MUSE, 256)
        written = replace(written, samples=written.samples + 800)
        swap = str.maketrans(",.", ".,")
        rows = (
            [f"{1.7e9 + n / 256:,.6f}".translate(swap), "/muse/eeg", *map("{:.3f}".format, sample)]
            for n, sample in enumerate(written.samples.T)
        )
        assert_same(read(lines(rows, ";")), written)

    def test_in_the_same_columns_under_their_sensors_name(self, take, assert_same):
        rows = [["time", "sensor", *take.channels]]
        for n, sample in enumerate(take.samples.T):
            rows += [[n / 250, "EEG", *sample]] + [[n / 250, "ACC", 0, 0, 1, 0]] * (n % 5 == 0)
        assert_same(read(lines(rows)), take)

    @pytest.mark.parametrize(
        "header", ["timestamps,eeg_1,eeg_2,eeg_3,eeg_4,acc_1", "time,TP9,AF7,AF8,TP10,pulse"]
    )
    def test_in_columns_of_their_own(self, noise, assert_same, header):
        written, rows = noise(MUSE, 256), [[header]]
        for n, sample in enumerate(written.samples.T):
            rows += [[n / 256, *sample, ""]] + [[n / 256, "", "", "", "", 0.98]] * (n % 5 == 0)
        assert_same(read(lines(rows)), written)


class TestSdCard:
    @pytest.mark.parametrize("n_channels", [8, 16])
    def test_converted_by_an_early_gui(self, noise, assert_same, n_channels):
        written = noise(n_channels)
        rows = np.c_[np.arange(1000) % 256, written.samples.T]
        assert_same(read(f"%OBCI Data Log\n{lines(rows)}"), written)

    @staticmethod
    def rows(written):
        counts = np.round(written.samples.T / COUNT).astype(int) % 2**24
        return [
            [f"{n % 256:02X}", *(f"{count:06X}" for count in sample), *["1F40"] * 3 * (n % 10 == 0)]
            for n, sample in enumerate(counts)
        ]

    @pytest.mark.parametrize("n_channels", [8, 16])
    def test_counts_become_microvolts_at_250_hz(self, noise, assert_same, n_channels):
        written = noise(n_channels)
        assert_same(read(lines(self.rows(written)) + "\0" * 5000), written, tolerance=COUNT)

    def test_pauses_damaged_rows_and_the_stated_rate(self, noise):
        rows = self.rows(noise(8))
        rows[700] = rows[700][:4]
        rows[300:300] = [["%STOP AT"], ["00001F40"], ["%START AT"], ["00002F40"]]
        recording = read(lines([*rows, ["%SamplingFreq:"], ["001F4"]]), device="cyton")
        assert (recording.sfreq, recording.channels, recording.breaks) == (500, CYTON, (300, 700))


class TestOpenBciBdf:
    @staticmethod
    def read(stored, limit):
        signals = [
            edfio.BdfSignal.from_digital(
                row.astype(np.int32),
                250,
                label=f"EEG {n}",
                physical_dimension="uV",
                physical_range=(-limit, limit),
                digital_range=(-(2**23), 2**23 - 1),
            )
            for n, row in enumerate(stored, 1)
        ]
        file = io.BytesIO()
        edfio.Bdf(signals).write(file)
        return read_recording([("take", file.getvalue())])

    @pytest.mark.parametrize("limit", [187_500, 15_686])
    def test_whole_microvolts_under_a_header_for_counts(self, noise, limit):
        hum = 300 * np.sin(2 * np.pi * 60 * np.arange(1000) / 250)
        stored = (noise(4).samples + hum + 9000).round()
        recording = self.read(stored, limit)
        np.testing.assert_allclose(recording.samples, stored, atol=0.01)
        assert "OpenBCI" in recording.warnings[-1]

    @pytest.mark.parametrize("offset", [0, 30_000])
    def test_real_counts_keep_the_headers_scale(self, noise, offset):
        microvolts = noise(4).samples / 4 + offset
        recording = self.read(microvolts / COUNT, 187_500)
        np.testing.assert_allclose(recording.samples, microvolts, atol=0.05)


def test_v_amp_has_a_column_that_its_header_does_not_list(noise, assert_same):
    written = noise(CYTON[:5])
    parts = dict(brainvision_parts(written))
    header = parts["take.vhdr"].replace(b"NumberOfChannels=5", b"NumberOfChannels=4")
    listed = replace(written, samples=written.samples[:4], channels=CYTON[:4])
    for name, text in ("take.ahdr", header), ("renamed", header.replace(b".vmrk", b".amrk")):
        assert_same(read_recording([(name, text), ("take.eeg", parts["take.eeg"])]), listed)


@pytest.mark.parametrize("stored_per_volt", [1, 1e6])
def test_fif_multiplier_applies_unless_the_samples_are_volts(take, assert_same, stored_per_volt):
    def edit(raw):
        for channel in raw.info["chs"]:
            channel["unit_mul"] = -6

    stored = replace(take, samples=take.samples * stored_per_volt)
    assert_same(read_recording(fif_parts(stored, edit=edit)), take)


@pytest.mark.parametrize("compress", [False, True])
def test_renamed_set_finds_the_fdt_that_it_names(take, assert_same, tmp_path, compress):
    (tmp_path / "renamed.set").write_bytes(eeglab_parts(take, compress, data="s11.fdt")[0][1])
    (tmp_path / "s11.fdt").write_bytes(take.samples.T.tobytes())
    (tmp_path / "1.fdt").write_bytes(bytes(take.samples.nbytes))
    assert_same(read_path(tmp_path / "renamed.set"), take)


@pytest.mark.parametrize(
    ("parts", "format"),
    [
        ([("take", b"Version 3.0\0" + bytes(900))], "Neuroscan CNT"),
        ([("take", b"RIFF\1\2\3\4CNT " + bytes(900))], "ANT Neuro CNT"),
        ([("take.eeg", b"EEG-1100C V01.00" + bytes(900))], "Nihon Kohden"),
        ([("take.cdt", bytes(900)), ("take.cdt.dpa", b"NumSamples = 9")], "Curry"),
        ([("take.mff/signal1.bin", bytes(900)), ("take.mff/info.xml", b"<a/>")], "EGI"),
        ([("take.raw", bytes(900))], "EGI"),
    ],
)
def test_formats_that_only_mne_opens_are_named_with_what_to_do(parts, format):
    with pytest.raises(UnreadableRecording, match=f"{format} format.*`eegauth` command"):
        read_recording(parts)
