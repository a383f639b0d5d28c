"""The vendors' layouts, filled with noise."""

import io
from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.common import boards
from core.readers.common.devices import DEVICES
from core.readers.reading import read_recording
from core.signal.recording import Hints

EPOCH = 1.7e9
MUSE = ("TP9", "AF7", "AF8", "TP10")
# device: BrainFlow's name for it, and its counter at each sample
BOARDS = {
    "cyton": ("CYTON_BOARD", lambda n: n % 256),
    "cyton-daisy": ("CYTON_DAISY_BOARD", lambda n: 2 * n % 256),
    "ganglion": ("GANGLION_BOARD", lambda n: 100 + n // 2 % 100),
    "muse": ("MUSE_2_BOARD", lambda n: n // 12),
    "unicorn": ("UNICORN_BOARD", lambda n: n + 1),
    "neurosity": ("CROWN_BOARD", lambda n: n % 32),
}


def read(data, **hints):
    return read_recording(
        [("take", data.encode() if isinstance(data, str) else data)], Hints(**hints)
    )


def text(rows, delimiter=",", header=""):
    file = io.StringIO()
    np.savetxt(file, rows, "%.6f", delimiter, header=header, comments="")
    return file.getvalue()


def arrivals(n, sfreq, packet=10):
    return EPOCH + (np.arange(n) // packet + 1) * packet / sfreq


@pytest.fixture
def brainflow(noise):
    """Rows as BrainFlow itself describes them, and the recording that they hold."""
    shim = pytest.importorskip("brainflow.board_shim")

    def make(device, board=None):
        name, count = BOARDS[device]
        layout = shim.BoardShim.get_board_descr(shim.BoardIds[board or name])
        written = noise(len(layout["eeg_channels"]), layout["sampling_rate"], seconds=8)
        n = written.samples.shape[1]
        rows = np.zeros((n, layout["num_rows"]))
        rows[:, layout["eeg_channels"]] = written.samples.T
        rows[:, layout["package_num_channel"]] = count(np.arange(n))
        rows[:, layout["timestamp_channel"]] = arrivals(n, written.sfreq, packet=4)
        sites = tuple(layout["eeg_names"].split(",")) if "eeg_names" in layout else written.channels
        return rows, replace(written, channels=sites)

    return make


class TestBrainFlow:
    @pytest.mark.parametrize("device", BOARDS)
    def test_device_gives_brainflows_own_rate_and_wiring(self, brainflow, assert_same, device):
        rows, written = brainflow(device)
        assert_same(read(text(rows, "\t"), device=device), written)
        assert_same(read(text(rows[:, :-1]), device=device), written)  # before version 4

    @pytest.mark.parametrize("device", BOARDS)
    def test_board_is_recognised_but_free_wiring_is_not_assumed(
        self, brainflow, assert_same, device
    ):
        rows, written = brainflow(device)
        if not DEVICES[device].fixed_sites:
            numbered = tuple(f"ch{n + 1}" for n in range(len(written.channels)))
            written = replace(written, channels=numbered)
        assert_same(read(text(rows, "\t")), written)

    @pytest.mark.parametrize("board", ["MUSE_2016_BOARD", "MUSE_S_BOARD"])
    def test_other_muses(self, brainflow, assert_same, board):
        rows, written = brainflow("muse", board)
        assert_same(read(text(rows, "\t")), written)

    @pytest.mark.parametrize("device", BOARDS)
    def test_lost_packets_are_a_break(self, brainflow, device):
        rows, written = brainflow(device)
        recording = read(text(np.delete(rows, slice(240, 264), axis=0), "\t"))
        assert (recording.sfreq, recording.breaks) == (written.sfreq, (240,))
        assert recording.lost_seconds == pytest.approx(24 / written.sfreq)

    def test_loss_of_a_whole_counter_cycle_shows_in_the_stamps(self, brainflow):
        rows, _ = brainflow("cyton")
        recording = read(text(np.delete(rows, slice(400, 656), axis=0)))
        assert (recording.breaks, recording.lost_seconds) == (
            (400,),
            pytest.approx(1.024, abs=0.02),
        )

    def test_saved_through_numpy_or_pandas(self, brainflow, assert_same):
        rows, written = brainflow("cyton")
        file = io.BytesIO()
        np.save(file, rows.T)
        assert_same(read(file.getvalue(), device="cyton"), written)
        header = "," + ",".join(map(str, range(24)))
        assert_same(
            read(text(np.c_[np.arange(len(rows)), rows], ",", header), device="cyton"), written
        )

    def test_unknown_board_asks_for_names_and_is_read_with_them(self, brainflow):
        rows, written = brainflow("cyton", "BRAINBIT_BOARD")
        with pytest.raises(UnreadableRecording, match="all 12 columns"):
            read(text(rows))
        recording = read(text(rows), channel_names=("-", "T3", "T4", "O1", "O2", *"-" * 7))
        assert (recording.channels, recording.sfreq) == (("T7", "T8", "O1", "O2"), 250)
        np.testing.assert_array_equal(recording.samples, written.samples)

    def test_the_table_of_boards_is_brainflows_own(self):
        shim = pytest.importorskip("brainflow.board_shim")
        known = {board.name: board for board in boards.BOARDS}
        compared = 0
        for id in shim.BoardIds:
            board = known.get(id.name.lower().replace("_board", "").replace("_", "-"))
            if board:  # another version of the library has more or fewer
                theirs = shim.BoardShim.get_board_descr(id)
                keys = "num_rows sampling_rate eeg_channels package_num_channel timestamp_channel"
                ours = [board.width, board.sfreq, list(board.eeg), board.counter, board.time]
                assert ours == [theirs[key] for key in keys.split()], board.name
                assert board.sites.replace(" ", ",") == theirs.get("eeg_names", ""), board.name
                compared += 1
        assert compared > 40

    @pytest.mark.parametrize(
        "board", [b for b in boards.BOARDS if b.sfreq > 90], ids=lambda b: b.name
    )
    def test_each_board_is_read_right_or_asks_for_its_name(self, noise, board):
        samples = noise(board.n_channels, board.sfreq, 600 / board.sfreq).samples
        rows = np.zeros((board.width, 600))
        rows[board.eeg], rows[board.counter] = samples, np.arange(600) % 256
        rows[board.time] = arrivals(600, board.sfreq, packet=4)
        np.save(file := io.BytesIO(), rows)
        try:
            recording = read(file.getvalue())
        except UnreadableRecording as refusal:
            assert board.name in refusal.detail and board.name not in ("ntl-wifi", "brainalive")
            recording = read(file.getvalue(), device=board.name)
        assert recording.sfreq == board.sfreq
        np.testing.assert_array_equal(recording.samples, samples)

    def test_hint_that_contradicts_the_layout_is_refused(self, brainflow):
        with pytest.raises(InvalidRequest, match="contradicts"):
            read(text(brainflow("cyton")[0]), device="ganglion")


class TestOpenBciGui:
    @staticmethod
    def rows(written, counter):
        n = written.samples.shape[1]
        return np.c_[
            counter(np.arange(n)), written.samples.T, np.zeros((n, 3)), arrivals(n, written.sfreq)
        ]

    @pytest.mark.parametrize(
        ("device", "n", "sfreq"),
        [("cyton", 8, 250), ("cyton-daisy", 16, 125), ("ganglion", 4, 200)],
    )
    def test_version_5_without_its_first_row_of_zeros(self, noise, assert_same, device, n, sfreq):
        written = noise(n, sfreq)
        rows = self.rows(written, BOARDS[device][1])
        names = [
            "Sample Index",
            *(f"EXG Channel {i}" for i in range(n)),
            *["Other"] * 3,
            "Timestamp",
        ]
        header = f"%OpenBCI Raw EEG Data\n%Sample Rate = {sfreq} Hz\n{', '.join(names)}"
        assert_same(read(text(np.r_[rows[:1] * 0, rows], ", ", header)), written)

    @pytest.mark.parametrize("decimal", ".,")
    @pytest.mark.parametrize("n", [4, 8, 16])
    def test_early_version_that_does_not_count_its_channels(self, noise, assert_same, n, decimal):
        written = noise(n)
        header = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
        body = text(self.rows(written, lambda i: i % 100), ", ").replace(".", decimal)
        assert_same(read(header + body), written)

    def test_ganglion_that_counts_every_sample_to_200(self, noise, assert_same):
        written = noise(4, 200)
        header = "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 200.0 Hz"
        assert_same(read(text(self.rows(written, lambda i: i % 201), ", ", header)), written)


class TestMuse:
    @staticmethod
    def mind_monitor(written, stamps):
        times = (stamps * 1000).astype("M8[ms]").astype(str)
        rows = [
            f"{time.replace('T', ' ')},0.5,{','.join(map(str, sample))},1.0,4.0"
            for time, sample in zip(times, written.samples.T, strict=True)
        ]
        rows.insert(300, f"{times[300].replace('T', ' ')},,,,,,,,/muse/elements/blink")
        raw = ",".join(f"RAW_{site}" for site in MUSE)
        return "\n".join([f"TimeStamp,Delta_TP9,{raw},HSI_TP9,HSI_AF7,Elements", *rows])

    @pytest.mark.parametrize("sfreq", [256, 220])
    def test_mind_monitor_of_each_model_in_each_locale(self, noise, assert_same, sfreq):
        written = noise(MUSE, sfreq)
        data = self.mind_monitor(written, arrivals(4 * sfreq, sfreq, 12))
        for variant in (data, data.replace(",", ";").replace(".", ",")):
            assert_same(read(variant), written)
            assert read(variant).no_contact == ("AF7",)

    def test_mind_monitor_dropout_is_a_break(self, noise):
        stamps = arrivals(2560, 256, 12) + 2.0 * (np.arange(2560) >= 1200)
        recording = read(self.mind_monitor(noise(MUSE, 256, 10), stamps))
        assert (recording.sfreq, recording.breaks) == (256, (1200,))
        assert recording.lost_seconds == pytest.approx(2, abs=0.01)


class TestEmotiv:
    def test_version_1_names_its_columns_in_the_title_line(self, noise, assert_same):
        written = noise(("AF3", "T7", "Pz", "T8", "AF4"), 128)
        title = (
            "title:rest, recorded:16.09.11 10.40.19, sampling:128, subject:X, "
            "labels:COUNTER INTERPOLATED AF3 T7 Pz T8 AF4 RAW_CQ CQ_AF3 CQ_T7, units:emotiv"
        )
        rows = np.c_[
            np.arange(512) % 129, np.zeros(512), written.samples.T, np.tile([9, 4, 0], (512, 1))
        ]
        recording = read(text(rows, ", ", title))
        assert_same(recording, written)
        assert (recording.format, recording.no_contact) == ("EmotivPRO", ("T7",))

    def test_version_2_gives_the_rate_of_each_stream(self, noise, assert_same):
        written = noise(("AF3", "F7"), 256)
        header = "title:x, headset type:EPOCX, sampling rate:mot_64;eeg_256, samples:1024\n"
        header += "Timestamp,EEG.Counter,EEG.AF3,EEG.F7,EEG.FwBufferSize"
        rows = np.c_[
            arrivals(1024, 256, 1), np.arange(1024) % 256, written.samples.T, np.ones(1024)
        ]
        assert_same(read(text(rows, ",", header)), written)

    def test_lost_samples_show_in_the_counter(self, noise):
        samples = noise(("AF3", "F7"), 128).samples
        rows = np.c_[arrivals(512, 128), np.arange(512) % 128, samples.T, np.zeros(512)]
        header = "Timestamp,EEG.Counter,EEG.AF3,EEG.F7,MarkerIndex"
        recording = read(text(np.delete(rows, [126, 127, 128], axis=0), ",", header))
        assert (recording.breaks, recording.lost_seconds) == ((126,), 3 / 128)

    def test_export_of_band_powers_alone_is_refused(self, take):
        header = (
            "title:x, headset type:EPOCX\nTimestamp,POW.AF3.Theta,PM.Focus.Raw,MC.Action,FE.Wink"
        )
        with pytest.raises(UnreadableRecording, match="no raw EEG"):
            read(text(np.c_[arrivals(1000, 8, 1), take.samples.T], ",", header))


@pytest.mark.parametrize(("sfreq", "period"), [(256, 32), (250, 25)])
def test_neurosity_has_no_header_and_an_empty_marker_column(noise, assert_same, sfreq, period):
    written = noise(DEVICES["neurosity"].wiring(8), sfreq)
    recording = read(
        "".join(
            f"{n % period}, {', '.join(map(str, sample))}, , {round((EPOCH + n / sfreq) * 1000)}\n"
            for n, sample in enumerate(written.samples.T)
        )
    )
    assert_same(recording, written)
    assert any("Notion" in warning for warning in recording.warnings) == (sfreq == 250)


class TestUnicorn:
    def test_without_a_header_invalid_samples_are_missing(self, noise, assert_same):
        written = noise(DEVICES["unicorn"].wiring(8))
        valid = np.arange(1000) != 500
        rows = np.c_[written.samples.T, np.ones((1000, 7)), np.arange(1000) + 7000, valid]
        assert_same(
            read(text(rows)), replace(written, samples=np.where(valid, written.samples, np.nan))
        )

    def test_eeg_and_trigger_alone_need_the_device(self, noise, assert_same):
        written = noise(DEVICES["unicorn"].wiring(8))
        assert_same(read(text(np.c_[written.samples.T, np.zeros(1000)]), device="unicorn"), written)
