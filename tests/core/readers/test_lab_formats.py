"""BrainVision, EEGLAB, FIF and XDF, beyond the plain case."""

import io
import struct
from dataclasses import replace

import h5py
import numpy as np
import pytest

from core.common.errors import TooLarge, UnreadableRecording
from core.readers.reading import read_recording
from tests.lab_files import brainvision_parts, eeglab_parts, fif_parts, xdf_parts, xdf_stream


def vhdr(recording, common="", sections="", data_file="take.eeg"):
    channels = "\n".join(f"Ch{i}={name},," for i, name in enumerate(recording.channels, start=1))
    text = (
        "Brain Vision Data Exchange Header File Version 2.0\n[Common Infos]\n"
        f"DataFile={data_file}\nNumberOfChannels={len(recording.channels)}\n"
        f"SamplingInterval={1e6 / recording.sfreq}\n{common}\n{sections}\n"
        f"[Channel Infos]\n{channels}\n"
    )
    return "take.vhdr", text.encode()


FLOATS = "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32"


class TestBrainVision:
    def test_integers_are_scaled_by_their_resolution(self, take, assert_same):
        parts = brainvision_parts(take, fmt="binary_int16", resolution=0.01)
        assert_same(read_recording(parts), take, tolerance=0.011)

    def test_vectorised_data(self, take, assert_same):
        header = vhdr(take, "DataOrientation=VECTORIZED", FLOATS)
        assert_same(read_recording([header, ("take.eeg", take.samples.tobytes())]), take)

    def test_truncated_vectorised_data_is_refused_as_its_channels_would_shift(self, take):
        header = vhdr(take, "DataOrientation=VECTORIZED\nDataPoints=1000", FLOATS)
        with pytest.raises(UnreadableRecording, match="complete file"):
            read_recording([header, ("take.eeg", take.samples.tobytes()[:-160])])

    def test_text_with_a_line_for_each_channel(self, take, assert_same):
        text = "\r\n".join(
            f"{name}\t" + "  ".join(f"{value:.2f}".replace(".", ",") for value in row)
            for name, row in zip(take.channels, take.samples, strict=True)
        )
        common = "DataFormat=ASCII\nDataOrientation=VECTORIZED"
        header = vhdr(take, common, "[ASCII Infos]\nDecimalSymbol=,\nSkipColumns=1")
        assert_same(read_recording([("take.dat", text.encode()), header]), take)

    def test_text_with_a_line_for_each_sample(self, take, assert_same):
        file = io.BytesIO()
        np.savetxt(file, take.samples.T, "%.2f", header="Fp1 C3 T7 O2", comments="")
        header = vhdr(take, "DataFormat=ASCII", "[ASCII Infos]\nSkipLines=1")
        assert_same(read_recording([header, ("take.eeg", file.getvalue())]), take)

    def test_pauses_and_trials_are_breaks(self, take):
        header = vhdr(take, "MarkerFile=take.vmrk\nSegmentDataPoints=400", FLOATS)
        markers = b"[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=New Segment,,101,1,0\n"
        parts = [header, ("take.eeg", take.samples.T.tobytes())]
        assert read_recording([*parts, ("take.vmrk", markers)]).breaks == (100, 400, 800)
        assert ".vmrk" in read_recording(parts).warnings[0]

    def test_renamed_data_file_is_found_among_the_parts(self, take, assert_same):
        parts = [(name.replace("take", "new"), data) for name, data in brainvision_parts(take)]
        assert_same(read_recording(parts), take)

    def test_missing_part_is_named(self, take):
        with pytest.raises(UnreadableRecording, match=r"take\.eeg"):
            read_recording([vhdr(take)])
        with pytest.raises(UnreadableRecording, match=r"\.vhdr"):
            read_recording([("take.eeg", take.samples.tobytes())])

    def test_file_on_disk_is_never_opened(self, take, tmp_path):
        (tmp_path / "secret.eeg").write_bytes(take.samples.T.tobytes())
        with pytest.raises(UnreadableRecording, match=r"the \.eeg file") as refusal:
            read_recording([vhdr(take, "", FLOATS, data_file=tmp_path / "secret.eeg")])
        assert "secret" not in refusal.value.detail


def mat73(recording, edit=None):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as eeg:

        def cells(name, values):
            references = []
            for index, value in enumerate(values):
                is_text = isinstance(value, str)
                array = np.array([[ord(c)] for c in value], "u2") if is_text else [[value]]
                cell = eeg.create_dataset(f"#refs#/{name.replace('/', '')}{index}", data=array)
                cell.attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
                references.append([cell.ref])
            eeg.create_dataset(name, data=references, dtype=h5py.ref_dtype)

        eeg.create_dataset("data", data=recording.samples.T, compression="gzip")
        eeg["nbchan"], eeg["pnts"] = ([[float(size)]] for size in recording.samples.shape)
        eeg["srate"] = [[recording.sfreq]]
        cells("chanlocs/labels", recording.channels)
        cells("event/type", ["square", "boundary"])
        cells("event/latency", [10.0, 300.5])
        if edit:
            edit(eeg)
    header = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    return [("take.set", header + file.getvalue()[128:])]


class TestEeglab:
    @pytest.mark.parametrize("nested", [False, True])
    def test_compressed_file(self, take, assert_same, nested):
        assert_same(read_recording(eeglab_parts(take, compress=True, nested=nested)), take)

    def test_epochs_are_separate_stretches(self, take, assert_same):
        epochs = take.samples.reshape(4, 2, 500).swapaxes(1, 2)
        recording = read_recording(eeglab_parts(take, data=epochs, pnts=500, trials=2))
        assert_same(recording, replace(take, breaks=(500,)))

    def test_boundary_events_are_breaks(self, take):
        events = np.rec.fromarrays([["square", "boundary"], [10, 300.5]], names="type,latency")
        assert read_recording(eeglab_parts(take, event=events)).breaks == (300,)

    def test_fdt_is_found_among_the_parts_or_named(self, take, assert_same):
        header = eeglab_parts(take, data="take.fdt")
        assert_same(read_recording([*header, ("renamed.fdt", take.samples.T.tobytes())]), take)
        with pytest.raises(UnreadableRecording, match=r"take\.fdt"):
            read_recording(header)

    def test_fdt_of_another_recording_is_refused(self, take):
        parts = [*eeglab_parts(take, data="take.fdt"), ("take.fdt", bytes(20_000))]
        with pytest.raises(UnreadableRecording, match="do not belong together"):
            read_recording(parts)

    def test_version_7_3(self, take, assert_same):
        assert_same(read_recording(mat73(take)), replace(take, breaks=(300,)))

    @pytest.mark.parametrize("kind", ["link", "storage"])
    def test_version_7_3_cannot_point_at_a_file_on_disk(self, take, tmp_path, kind):
        with h5py.File(tmp_path / "secret.h5", "w") as secret:
            secret["data"] = take.samples.T

        def point_outside(eeg):
            del eeg["data"]
            if kind == "link":
                eeg["data"] = h5py.ExternalLink(tmp_path / "secret.h5", "data")
            else:
                eeg.create_dataset(
                    "data", (1000, 4), "f4", external=[(tmp_path / "secret.h5", 0, 16_000)]
                )

        with pytest.raises(UnreadableRecording):
            read_recording(mat73(take, point_outside))

    def test_version_7_3_that_claims_a_huge_array_is_refused(self, take):
        def inflate(eeg):
            del eeg["data"]
            eeg.create_dataset("data", (10**7, 4), "f4", chunks=(1000, 4))

        with pytest.raises(TooLarge):
            read_recording(mat73(take, inflate))


class TestFif:
    def test_only_eeg_channels_are_read(self, noise):
        written = noise(("MEG 0111", "Cz", "Fp1", "A long name for the bridge of the nose"))
        recording = read_recording(fif_parts(written, ["mag", "eeg", "eog", "eeg"]))
        assert recording.channels == ("Cz", written.channels[3])
        assert recording.ignored_channels == ("MEG 0111", "Fp1")
        np.testing.assert_allclose(recording.samples, written.samples[[1, 3]], atol=1e-4)

    def test_channels_that_were_given_no_type_are_chosen_by_name(self, noise):
        written = noise(("Cz", "ECG", "O2"))
        recording = read_recording(fif_parts(written, "misc"))
        assert (recording.channels, recording.ignored_channels) == (("Cz", "O2"), ("ECG",))
        np.testing.assert_allclose(recording.samples, written.samples[[0, 2]], atol=1e-4)

    @pytest.mark.parametrize("fmt", ["int", "double"])
    def test_other_sample_types(self, take, assert_same, fmt):
        def calibrate(raw):
            for channel in raw.info["chs"]:
                channel["cal"] = 1e-9

        assert_same(read_recording(fif_parts(take, edit=calibrate, fmt=fmt)), take)

    def test_channels_marked_bad_are_kept_with_a_warning(self, take):
        recording = read_recording(fif_parts(take, edit=lambda raw: raw.info["bads"].append("C3")))
        assert recording.channels == take.channels
        assert "C3 as bad" in recording.warnings[0]

    def test_join_of_two_recordings_is_a_break(self, take):
        parts = fif_parts(take, edit=lambda raw: raw.crop(1).append(raw.copy()))
        assert read_recording(parts).breaks == (750,)

    def test_next_file_of_a_split_recording_is_not_followed(self, noise):
        first = fif_parts(noise(64, 500, 9), split_size=2_000_000)[-1]
        recording = read_recording([first])
        assert recording.seconds < 9
        assert "continues" in recording.warnings[-1]

    def test_recording_longer_than_one_piece(self, take, assert_same, monkeypatch):
        monkeypatch.setattr("core.readers.formats.fif._PIECE_BYTES", 3000)
        assert_same(read_recording(fif_parts(take)), take)

    def test_tag_that_claims_gigabytes_ends_the_file(self, take):
        name, data = fif_parts(take)[0]
        last = data.rindex(struct.pack(">iii", 300, 4, 4000))
        lying = data[: last + 8] + struct.pack(">i", 2**31 - 1) + data[last + 12 :]
        recording = read_recording([(name, lying)])
        assert recording.seconds == 3
        assert "cut short" in recording.warnings[0]


class TestXdf:
    def test_file_without_a_footer_keeps_its_whole_chunks(self, take):
        name, data = xdf_parts(take, footer=False)[0]
        recording = read_recording([(name, data[:-50])])
        np.testing.assert_array_equal(recording.samples, take.samples[:, :900])
        assert "no footer" in recording.warnings[0]

    def test_stream_is_chosen_by_type_then_by_sites(self, take, noise, assert_same):
        streams = [
            xdf_stream(noise(("X", "Y", "Z"), seconds=8), 1, "Accelerometer"),
            xdf_stream(noise(8, seconds=8), 2),
            xdf_stream(take, 3),
        ]
        recording = read_recording([("take.xdf", b"XDF:" + b"".join(streams))])
        assert_same(recording, take)
        assert "2 streams" in recording.warnings[0]

    def test_dropout_is_a_break_and_late_arrival_is_not(self, noise):
        written = noise(seconds=12)
        stamps = 1000 + np.arange(3000) / 250
        stamps[500:600] = stamps[600]
        stamps[2000:] += 1.5
        recording = read_recording(xdf_parts(written, stamps=stamps))
        assert (recording.breaks, recording.lost_seconds) == ((2000,), pytest.approx(1.5))

    def test_chunk_that_claims_billions_of_samples_is_not_believed(self, take):
        name, data = xdf_parts(take)[0]
        lying = data.replace(struct.pack("<BI", 4, 100), struct.pack("<BI", 4, 2**32 - 1))
        with pytest.raises(UnreadableRecording, match="no EEG stream"):
            read_recording([(name, lying)])
