import io
import struct
from dataclasses import replace

import edfio
import numpy as np
import pytest

from core.common.errors import UnreadableRecording
from core.readers.reading import read_recording
from core.signal.recording import Hints
from tests.files import bdf_bytes, edf_bytes
from tests.lab_files import gdf_parts

RECORD_BYTES = 4 * 250 * 2
UNITS = 256 + 4 * 96


def read(data, **hints):
    return read_recording([("any name", bytes(data))], Hints(**hints))


def patched(data, at, text):
    return data[:at] + text + data[at + len(text) :]


def edf_of(*signals):
    file = io.BytesIO()
    edfio.Edf(signals).write(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("write", "reference"), [(edf_bytes, edfio.read_edf), (bdf_bytes, edfio.read_bdf)]
)
def test_samples_agree_with_edfio(take, write, reference):
    data = write(take)
    wanted = [signal.data for signal in reference(data).signals]
    np.testing.assert_allclose(read(data).samples, wanted, atol=1e-5)


def test_truncated_file_keeps_its_whole_records_with_a_warning(take):
    recording = read(edf_bytes(take)[:-100])
    np.testing.assert_allclose(recording.samples, take.samples[:, :750], atol=0.01)
    assert "cut short" in recording.warnings[0]


@pytest.mark.parametrize("length", [8, 200, 300, 1280, 1280 + RECORD_BYTES - 1])
def test_file_without_a_whole_record_is_refused(take, length):
    with pytest.raises(UnreadableRecording, match="cut short"):
        read(edf_bytes(take)[:length])


@pytest.mark.parametrize("count", [b"-1      ", b"0       ", b"99999999", b"2       ", b"        "])
def test_record_count_at_odds_with_the_size_gives_what_is_there(take, assert_same, count):
    recording = read(patched(edf_bytes(take), 236, count))
    assert_same(recording, take)
    assert "4 whole records" in recording.warnings[0]


def test_off_spec_header_is_read(take, assert_same):
    data = edf_bytes(take)
    header = patched(data[:1280], 8, "Zoë Müller".encode("latin-1"))
    header = patched(header, 168, b"31/02/xx25:61:61")
    header = header[:256] + header[256:].replace(b".", b",").replace(b" ", b"\0")
    assert_same(read(header + data[1280:]), take)


@pytest.mark.parametrize(
    "unit", [b"\xb5V", "µV".encode(), "μV".encode(), b"\x83\xcaV", b"?V", b"UV"]
)
def test_mangled_micro_sign_is_still_microvolts(take, assert_same, unit):
    recording = read(patched(edf_bytes(take), UNITS, unit.ljust(8) * 4))
    assert_same(recording, take)
    assert not recording.assumptions


def test_each_channel_is_scaled_by_its_own_unit(take):
    recording = read(patched(edf_bytes(take), UNITS, b"mV      V       nV      "))
    factors = np.array([1e3, 1e6, 1e-3, 1])[:, None]
    np.testing.assert_allclose(recording.samples / factors, take.samples, atol=0.01)


def test_missing_unit_is_an_assumption_that_the_hint_overrides(take):
    data = patched(edf_bytes(take), UNITS, b" " * 32)
    assert "microvolts assumed" in read(data).assumptions[0]
    np.testing.assert_allclose(read(data, unit="mV").samples, take.samples * 1000, atol=10)


def test_offset_of_250_millivolts_keeps_the_signal(take):
    recording = read(bdf_bytes(replace(take, samples=take.samples + 250_000.0)))
    np.testing.assert_allclose(recording.samples - 250_000.0, take.samples, atol=0.05)


def test_channel_without_a_range_is_warned_about(take):
    data = patched(edf_bytes(take), 256 + 4 * 104, b"0       " * 8)
    assert "no valid range" in read(data).warnings[0]


def test_discontinuous_file_is_split_at_its_gaps(take):
    data = edf_bytes(take, annotations=[edfio.EdfAnnotation(0, None, "start")])
    data = data.replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+8\x14\x14")
    recording = read(data.replace(b"+2\x14\x14", b"+7\x14\x14"))
    assert (recording.format, recording.breaks, recording.lost_seconds) == ("EDF+D", (500,), 5)


def test_site_at_another_rate_is_left_out_with_a_warning(take):
    rows = take.samples.astype(float)
    recording = read(
        edf_of(
            edfio.EdfSignal(rows[0, :500], 125, label="Cz"),
            edfio.EdfSignal(rows[1], 250, label="C3"),
            edfio.EdfSignal(rows[2], 250, label="C4"),
        )
    )
    assert (recording.channels, recording.ignored_channels) == (("C3", "C4"), ("Cz",))
    assert "another rate" in recording.warnings[0]


def test_emotiv_status_signals_give_contact_and_lost_samples(take):
    rows = take.samples.astype(float)
    interpolated = np.isin(np.arange(1000), range(100, 110)).astype(float)
    columns = {"INTERPOLATED": interpolated, "AF3": rows[0], "F7": rows[1]}
    columns |= {"CQ_AF3": np.full(1000, 4.0), "CQ_F7": np.zeros(1000), "GYROX": rows[2]}
    recording = read(edf_of(*(edfio.EdfSignal(x, 250, label=name) for name, x in columns.items())))
    assert (recording.channels, recording.no_contact) == (("AF3", "F7"), ("F7",))
    np.testing.assert_array_equal(np.isnan(recording.samples[0]), interpolated)


def test_gdf_2_agrees_with_mne(take, tmp_path):
    import mne

    parts = gdf_parts(take)
    (tmp_path / "take.gdf").write_bytes(parts[0][1])
    raw = mne.io.read_raw_gdf(tmp_path / "take.gdf", verbose="error")
    np.testing.assert_allclose(read_recording(parts).samples, raw.get_data() * 1e6, atol=1e-4)


def test_later_gdf_states_its_record_length_as_a_float(take, assert_same):
    assert_same(read_recording(gdf_parts(take, version="2.51")), take)


def test_gdf_with_a_slower_signal_beside_the_eeg(noise, assert_same):
    """Which MNE would resample."""
    written = noise(("C3", "C4", "Status"))
    name, data = gdf_parts(written)[0]
    counts = 256 + 216 * 3
    rows = np.c_[written.samples[0].reshape(-1, 2), written.samples[1].reshape(-1, 2), np.ones(500)]
    header = bytearray(data[:1024])
    struct.pack_into("<qII", header, 236, 500, 2, 250)
    struct.pack_into("<III", header, counts, 2, 2, 1)
    recording = read_recording([(name, bytes(header) + (rows / 2).astype("<f4").tobytes())])
    assert_same(recording, noise(("C3", "C4")))
    assert "fallback" in recording.warnings[0]


def test_gdf_unit_code_is_applied(take):
    recording = read_recording(gdf_parts(take, unit_code=4274))
    np.testing.assert_allclose(recording.samples, take.samples * 1000, rtol=1e-6)


def test_truncated_gdf_keeps_its_whole_records(take):
    recording = read(gdf_parts(take)[0][1][: -8 - 16 * 100 - 3])
    assert recording.samples.shape == (4, 899)
    assert "cut short" in recording.warnings[0]
