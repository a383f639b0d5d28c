import json
import pickle
from collections import ChainMap
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import BaseEstimator

from eegauth import InvalidRequest, Recognizer, UnreadableModel, simulate
from tests.service import fresh_probe

RELEASED = Path(__file__).parents[2] / "released" / "library-v1"
"""Six simulated people, as the first release of the library saved them. Never regenerated."""


class LogSpectrum(BaseEstimator):
    """The transformer of a released file. It must stay as it is."""

    def fit(self, windows, people):
        self.mean_ = np.log(np.abs(np.fft.rfft(windows))).mean(axis=0)
        return self

    def transform(self, windows):
        return (np.log(np.abs(np.fft.rfft(windows))) - self.mean_)[..., 8:80:4]


@pytest.mark.parametrize(("name", "features"), [("default", None), ("own", LogSpectrum())])
def test_a_released_file_opens_and_decides_as_it_did(name, features):
    expected = json.loads((RELEASED / "expected.json").read_text())[name]
    recognizer = Recognizer.load(RELEASED / f"{name}.eegauth", features=features)
    assert recognizer.classes_.tolist() == list(expected)
    for person, (score, threshold) in expected.items():
        answer = recognizer.verify(person, RELEASED / "probe.edf")
        assert (answer.score, answer.threshold) == pytest.approx((score, threshold), abs=1e-3)
    recognizer.enroll("sim-0", simulate(0, 30, day=1))
    assert recognizer.verify("sim-0", RELEASED / "probe.edf").score != expected["sim-0"][0]


def test_a_loaded_recognizer_goes_on_as_the_saved_one(recognizer, tmp_path):
    recognizer.set_params(channels=np.array(recognizer.channels_), max_far=np.float32(0.25))
    recognizer.enroll(2, simulate(2, 30, take=1)).save(path := tmp_path / "lab.eegauth")
    loaded = Recognizer.load(path)
    assert (loaded.max_far, loaded.classes_.tolist()) == (0.25, recognizer.classes_.tolist())
    for each in (recognizer, loaded):
        each.enroll("sim-1", simulate(1, 30, day=1))
    for person in ("sim-1", "sim-2", 2):
        probe = simulate(1, 5, take=2)
        ours, theirs = loaded.verify(person, probe), recognizer.verify(person, probe)
        assert (ours.score, ours.threshold) == pytest.approx((theirs.score, theirs.threshold))

    assert path.stat().st_mode & 0o077 == 0
    assert [*tmp_path.iterdir()] == [path]
    with np.load(path, allow_pickle=False) as archive:
        assert {array.dtype.kind for array in archive.values()} <= set("fiubU")


def test_settings_in_any_collection_are_saved_under_the_home_folder(
    recognizer, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    recognizer.set_params(channels=set(recognizer.channels_), params=ChainMap({"spheres": 3}))
    recognizer.save("~/lab.eegauth")
    loaded = Recognizer.load(tmp_path / "lab.eegauth")
    assert (loaded.channels, loaded.params) == (list(recognizer.channels_), {"spheres": 3})
    (tmp_path / "probe.edf").write_bytes(fresh_probe(0))
    assert loaded.verify("sim-0", "~/probe.edf")


def test_a_file_that_is_not_whole_and_ours_is_refused(recognizer, tmp_path):
    recognizer.save(path := tmp_path / "lab.npz")
    whole, arrays = path.read_bytes(), dict(np.load(path))
    flipped = bytearray(whole)
    flipped[len(whole) // 2] ^= 1
    for content in (b"", whole[:-500], flipped, pickle.dumps(recognizer)):
        path.write_bytes(content)
        with pytest.raises(UnreadableModel, match="damaged or cut short"):
            Recognizer.load(path)

    header = json.loads(arrays["header"].tobytes()) | {"version": 2}
    np.savez(path, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    with pytest.raises(UnreadableModel, match="newer eegauth"):
        Recognizer.load(path)
    np.savez(path, **arrays | {"extra": np.array([print], object)})
    with pytest.raises(UnreadableModel):
        Recognizer.load(path)
    with pytest.raises(UnreadableModel, match="No such file"):
        Recognizer.load(tmp_path / "absent")
    with pytest.raises(InvalidRequest, match="Cannot write"):
        recognizer.save(tmp_path / "absent" / "lab.eegauth")
