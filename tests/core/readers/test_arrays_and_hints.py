import io
import json

import numpy as np
import pytest

from core.common.errors import InvalidRequest, UnreadableRecording
from core.readers.reading import from_samples, read_recording
from core.signal.recording import Hints
from tests.files import edf_bytes, json_body
from tests.lab_files import npz_parts

DESCRIBED = Hints(sfreq=250, channel_names=("fp1", "C3", "T3", "O2"), unit="µV")


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return [("take.npy", file.getvalue())]


class TestSamples:
    def test_lists_and_arrays_are_read_and_left_unchanged(self, take, assert_same):
        assert_same(from_samples(take.samples.tolist(), DESCRIBED), take)
        assert not np.shares_memory(from_samples(take.samples, DESCRIBED).samples, take.samples)

    def test_null_and_absurd_values_are_missing(self):
        recording = from_samples([[1, None, 1e300, float("inf"), 2.5]], Hints(sfreq=100, unit="uV"))
        np.testing.assert_array_equal(recording.samples, [[1, np.nan, np.nan, np.nan, 2.5]])

    @pytest.mark.parametrize(
        "samples",
        [None, "1,2", {}, [], [[]], [1, 2], [[1, 2], [3]], [["1"]], [[True]], [[[1]]], [[10**400]]],
    )
    def test_anything_but_channels_of_numbers_is_refused(self, samples):
        with pytest.raises(UnreadableRecording):
            from_samples(samples, Hints(sfreq=100))

    def test_samples_in_rows_are_read_and_pointed_out(self, take, noise, assert_same):
        rows = take.samples.T.tolist()
        assert_same(from_samples(rows, DESCRIBED), take)
        unnamed = from_samples(rows, Hints(sfreq=250))
        assert_same(unnamed, noise(4))
        assert "transposed" in unnamed.assumptions[0]
        document = json.dumps(json_body(take) | {"samples": rows}).encode()
        assert_same(read_recording([("take", document)]), take)

    def test_names_that_fit_neither_side_are_refused(self, take):
        with pytest.raises(InvalidRequest, match="2 names"):
            from_samples(take.samples.tolist(), Hints(sfreq=250, channel_names=("C3", "C4")))

    def test_json_file_may_hold_pythons_nan_in_any_encoding(self, take):
        body = json_body(take)
        body["samples"][0][5] = float("nan")
        recording = read_recording([("take", json.dumps(body).encode("utf-16"))])
        assert np.argwhere(np.isnan(recording.samples)).tolist() == [[0, 5]]


class TestNumPy:
    @pytest.mark.parametrize("arrange", [np.array, np.transpose, lambda x: x[None].astype(">f8")])
    def test_either_orientation(self, take, assert_same, arrange):
        assert_same(read_recording(npy(arrange(take.samples)), DESCRIBED), take)

    def test_named_fields(self, take, assert_same):
        array = np.rec.fromarrays(take.samples, names=take.channels)
        assert_same(read_recording(npy(array), Hints(sfreq=250)), take)

    def test_npz_with_other_customary_names(self, take, assert_same):
        file = io.BytesIO()
        np.savez_compressed(
            file, data=take.samples / 1000, fs=[250], ch_names=take.channels, unit="mV"
        )
        assert_same(read_recording([("take", file.getvalue())]), take)

    def test_pickles_are_never_loaded(self, take):
        for parts in (npy(np.array([{}])), npz_parts(take, unit=np.array([{}]))):
            with pytest.raises(UnreadableRecording, match="pickle"):
                read_recording(parts)

    def test_header_that_claims_more_than_is_there(self, take):
        name, data = npy(take.samples)[0]
        lying = data.replace(b"(4, 1000), }      ", b"(4, 1000000000), }")
        with pytest.raises(UnreadableRecording, match="less than its header"):
            read_recording([(name, lying)], DESCRIBED)


class TestHints:
    @staticmethod
    def read(recording, **hints):
        return read_recording([("take", edf_bytes(recording))], Hints(**hints))

    @pytest.mark.parametrize(
        "hints",
        [
            {"device": "toaster"},
            {"unit": "ohm"},
            {"sfreq": 0},
            {"sfreq": float("nan")},
            {"sfreq": 1e9},
            {"channel_names": ("Fp1", "Fp2")},
        ],
    )
    def test_bad_hint_is_named(self, take, hints):
        with pytest.raises(InvalidRequest, match=next(iter(hints))):
            self.read(take, **hints)

    def test_blank_hints_count_as_absent(self, take, assert_same):
        assert_same(self.read(take, device="", unit=" ", channel_names=("",)), take)

    def test_declared_rate_wins_with_a_warning(self, take):
        recording = self.read(take, sfreq=500)
        assert recording.sfreq == 250
        assert "`sfreq` was not used" in recording.warnings[0]

    def test_names_replace_those_of_the_file_and_can_leave_a_column_out(self, take):
        recording = self.read(take, channel_names=("Cz", "-", "ECG", "left ear"))
        assert recording.channels == ("Cz", "left ear")
        np.testing.assert_allclose(recording.samples, take.samples[[0, 3]], atol=0.01)

    def test_the_files_own_sites_in_another_order_do_not_swap_channels(self, take, assert_same):
        assert_same(self.read(take, channel_names=take.channels[::-1]), take)

    def test_device_names_only_columns_that_have_no_site(self, take, noise):
        assert self.read(take, device="muse").channels == take.channels
        assert self.read(noise(4), device="Muse").channels == ("TP9", "AF7", "AF8", "TP10")
        shuffled = noise(("ch2", "ch1", "ch3", "ch4"))
        assert self.read(shuffled, device="muse").channels == ("AF7", "TP9", "AF8", "TP10")
        with pytest.raises(InvalidRequest, match="does not fit"):
            self.read(noise(4), device="cyton")
