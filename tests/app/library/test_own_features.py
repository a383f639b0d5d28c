from dataclasses import dataclass

import numpy as np
import pytest
from eegauth._bundled.core.common.arrays import pack, unpack
from eegauth._bundled.core.common.estimators import estimator_from_arrays, estimator_to_arrays
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA, KernelPCA
from sklearn.manifold import Isomap
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.random_projection import SparseRandomProjection

from eegauth import EegAuthWarning, InvalidRequest, Recognizer, evaluate, simulate
from eegauth.plugins import FeatureSet, ranged

CHANNELS = "C3,C4,O1,O2"


def fit(features, **settings):
    recordings = [simulate(number, 15, channels=CHANNELS) for number in range(6)]
    return Recognizer(features=features, progress=False, **settings).fit(recordings, range(6))


def tangent_space():
    return make_pipeline(Covariances(), TangentSpace(metric="logeuclid"))


def test_a_transformer_is_saved_as_arrays_and_its_code_is_given_again(tmp_path):
    recognizer = fit(given := tangent_space(), params={"window_seconds": 1})
    assert not hasattr(given[-1], "reference_")
    recognizer.save(path := tmp_path / "lab.eegauth")
    probes = [simulate(number, 5, take=1) for number in range(6)]
    probes[0].info["bads"] = ["C3"]
    loaded = Recognizer.load(path, features=tangent_space())
    np.testing.assert_allclose(
        loaded.decision_function(probes), recognizer.decision_function(probes), rtol=1e-6
    )
    assert loaded.predict(probes[1:]).tolist() == [1, 2, 3, 4, 5]
    with pytest.raises(InvalidRequest, match=r"own Covariances\+TangentSpace.*features=\.\.\."):
        Recognizer.load(path)
    with pytest.raises(InvalidRequest, match="not Covariances"):
        Recognizer.load(path, features=Covariances())


@pytest.mark.parametrize("make", [CSP, lambda: make_pipeline(CSP(), StandardScaler())])
def test_functions_that_a_constructor_makes_are_given_again_too(make):
    windows = np.random.default_rng(0).normal(size=(12, 4, 80))
    fitted = make().fit(windows, [0, 1] * 6)
    loaded = estimator_from_arrays(unpack(pack(estimator_to_arrays(fitted))), make())
    np.testing.assert_allclose(loaded.transform(windows), fitted.transform(windows))


def test_a_transformer_is_fitted_on_the_background_alone():
    seen = []

    class Spy(TransformerMixin, BaseEstimator):
        def fit(self, windows, people):
            seen.append((windows.shape[1:], len(set(people)), windows.std(axis=(1, 2)).max()))
            return self

        def transform(self, windows):
            return np.log(windows.var(axis=2))

    def loud(person, take):
        return simulate(person, 15, take, channels=CHANNELS).apply_function(lambda x: 8 * x)

    rows = [(simulate(n, 15, channels=CHANNELS), n, "a", "background") for n in range(6)]
    rows += [(loud(n, 0), n, "a", "enroll") for n in (6, 7)]
    rows += [(loud(n, 1), n, "b", "probe") for n in (6, 7)]
    result = evaluate(rows, features=Spy(), progress=False)
    shapes, people, amplitudes = zip(*seen, strict=True)
    assert (result.summary["features"], result.scores.matrix.shape) == ("Spy", (6, 2))
    assert (set(shapes), people[0], set(people[1:])) == ({(4, 320)}, 6, {4})
    assert max(amplitudes) < 1e6 * min(loud(n, 0).get_data().std() for n in (6, 7)) / 2


def test_a_feature_set_of_ones_own_has_parameters_and_a_poor_one_a_warning():
    @dataclass(frozen=True)
    class LogPower(FeatureSet):
        samples: int = ranged(160, 10, 480)

        def extract(self, signal):
            assert self.samples == 80
            joined = np.hstack(signal.segments)
            starts = range(0, joined.shape[1] - self.samples + 1, self.samples)
            return np.log([joined[:, at : at + self.samples].var(axis=1) for at in starts])

    with pytest.warns(EegAuthWarning, match="cannot guard a login"):
        recognizer = fit(LogPower, params={"samples": 80})
    assert recognizer.decision_function(simulate(0, 5)).shape == (1, 6)


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        (PCA(), r"PCA failed on \(windows, channels, samples\) = \(\d+, 4, 320\)"),
        (FunctionTransformer(lambda w: w.mean(axis=0)), "one vector of real numbers for each"),
        (FunctionTransformer(lambda w: w[:, 0] * np.nan), "gave NaN"),
        (lambda windows: windows, "FunctionTransformer"),
    ],
)
def test_a_transformer_that_does_not_fit_is_named(features, cause):
    with pytest.raises(InvalidRequest, match=cause):
        fit(features)


VECTORS = np.random.default_rng(0).normal(size=(30, 12))


@pytest.mark.parametrize(
    "make",
    [
        lambda: make_union(FunctionTransformer(lambda x: x**2), FunctionTransformer(lambda x: -x)),
        lambda: make_column_transformer((StandardScaler(), slice(0, 4)), (PCA(2), [5, 6, 7])),
        lambda: make_pipeline(SparseRandomProjection(6), KernelPCA(3, kernel="rbf")),
    ],
)
def test_fitted_estimators_come_back_from_plain_arrays(make):
    fitted = make().fit(VECTORS)
    restored = estimator_from_arrays(unpack(pack(estimator_to_arrays(fitted))), make())
    np.testing.assert_allclose(restored.transform(VECTORS), fitted.transform(VECTORS))


def test_stored_arrays_choose_no_code():
    with pytest.raises(InvalidRequest, match="cannot be stored without a pickle"):
        estimator_to_arrays(Isomap().fit(VECTORS))
    with pytest.raises(InvalidRequest, match="which had sin as `func`"):
        stored = estimator_to_arrays(FunctionTransformer(np.sin))
        estimator_from_arrays(stored, FunctionTransformer(np.cos))
    tree = np.frombuffer(b'["estimator", "pathlib", "Path", ["dict", []]]', np.uint8)
    with pytest.raises(InvalidRequest, match="which had a Path"):
        estimator_from_arrays({"tree": tree}, PCA())
