"""pyRiemann's two standard classifiers, on the very probes that our methods get.

Both use the library's defaults on shrunk covariances of the 1-45 Hz signal. Both are closed-set
classifiers of the enrolled people, and the score is the log posterior: it is normalised by all the
rival templates, which a service that verifies one claim does not get to do.
"""

from collections.abc import Callable

import numpy as np
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal as dsp
from scipy.special import log_softmax
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from core.common.arrays import FloatArray
from core.evaluation.experiment import Experiment
from core.evaluation.scores import Scores
from core.signal.clean_signal import SFREQ, CleanSignal

Classifier = Callable[[FloatArray, np.ndarray, FloatArray], FloatArray]
"""(training covariances, their people, probe covariances) to (n_probes, n_people) logits."""

_BAND_PASS = dsp.butter(4, (1, 45), "bandpass", fs=SFREQ, output="sos")


def minimum_distance(training: FloatArray, people: np.ndarray, probes: FloatArray) -> FloatArray:
    return -(MDM().fit(training, people).transform(probes) ** 2)


def tangent_regression(training: FloatArray, people: np.ndarray, probes: FloatArray) -> FloatArray:
    classifier = make_pipeline(TangentSpace(), LogisticRegression(max_iter=1000))
    return classifier.fit(training, people).decision_function(probes)


def baseline_scores(classify: Classifier, experiment: Experiment, seconds: float) -> Scores:
    windows = [
        (person, _covariance(window))
        for person, takes in experiment.enrolled.items()
        for take in takes
        for window in _windows(_filtered(take.signal), round(seconds * SFREQ))
    ]
    probes = [
        (name, row.person, _covariance(_filtered(cleaned)))
        for row in experiment.protocol.with_role("probe")
        for name, cleaned in experiment.corpus.probes(row, seconds).items()
        if isinstance(cleaned, CleanSignal)
    ]
    labels, training = map(np.array, zip(*windows, strict=True))
    names, people, covariances = map(np.array, zip(*probes, strict=True))
    posteriors = log_softmax(classify(training, labels, covariances), axis=1)
    return Scores(names, people, np.unique(labels), posteriors)


def _filtered(signal: CleanSignal) -> FloatArray:
    return np.hstack([dsp.sosfiltfilt(_BAND_PASS, segment) for segment in signal.segments])


def _windows(samples: FloatArray, length: int) -> list[FloatArray]:
    """Of a probe's length, overlapping by half."""
    starts = range(0, max(samples.shape[1] - length, 0) + 1, length // 2)
    return [samples[:, start : start + length] for start in starts]


def _covariance(samples: FloatArray) -> FloatArray:
    return Covariances("oas").transform(samples[None])[0]
