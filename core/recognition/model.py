"""A trained recogniser: it enrolls people, scores probes and knows its threshold."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..common.arrays import Arrays, FloatArray, nest, unnest
from ..common.errors import InvalidRequest, TooShort
from ..methods.base import Background, Comparison, Template
from ..signal.clean_signal import CleanSignal
from ..signal.sampling import share_seconds, spread
from .calibration.result import Calibration
from .matcher import Matcher
from .pipeline import Pipeline
from .shortlist import index_vector

FORMAT_VERSION = 1
SHORTLIST = 48
"""How many people, ranked by index vector, an identification scores exactly."""
MAX_ENROLL_SECONDS = 240.0
MAX_ENROLL_RECORDINGS = 24


class Model:
    def __init__(
        self, pipeline: Pipeline, matcher: Matcher, index: Arrays, calibration: Calibration
    ) -> None:
        self.pipeline = pipeline
        self.calibration = calibration
        self.cohort = matcher.background.cohort
        self.matcher = matcher
        self._index = index

    def enroll(self, person: str, signals: Sequence[CleanSignal]) -> Template:
        """A template from an even sample of the signals, so that its size and cost are bounded."""
        if not signals:
            raise TooShort("There is no signal to enroll with; send a recording.")
        chosen = [signals[i] for i in spread(len(signals), MAX_ENROLL_RECORDINGS)]
        frames = np.concatenate([self.frames(s) for s in share_seconds(chosen, MAX_ENROLL_SECONDS)])
        return self.matcher.enroll(person, frames) | {"index": self.query_vector(frames)}

    def frames(self, signal: CleanSignal) -> FloatArray:
        return self.matcher.frames(self.pipeline.feature_set.extract(signal))

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        """A function from a probe's frames to one score per template, in the mapping's order."""
        if not templates:
            return lambda frames: np.empty(0)
        return self.matcher.against(
            templates, self.calibration.remoteness, self.calibration.no_match
        )

    def index_vector(self, template: Template) -> FloatArray:
        return template["index"]

    def query_vector(self, frames: FloatArray) -> FloatArray:
        return index_vector(self._index, self.matcher.as_scored(frames))

    def shared_arrays(self) -> Arrays:
        """Everything but the cohort, which is stored person by person so that it can be erased."""
        return {
            "version": np.array(FORMAT_VERSION, np.int64),
            "pipeline": _encode(self.pipeline.to_json()),
            "calibration": _encode(self.calibration.to_json()),
            **nest("features", self.pipeline.feature_set.to_arrays(self.matcher.feature_state)),
            **nest("background", self.matcher.background.shared),
            **nest("index", self._index),
        }

    @classmethod
    def restore(
        cls, shared: Arrays, cohort: Mapping[str, Arrays], pipeline: Pipeline | None = None
    ) -> "Model":
        """The stored model, with whoever is left of its cohort."""
        if (version := int(shared["version"])) > FORMAT_VERSION:
            raise InvalidRequest(
                f"This model has format {version}, from a newer eegauth. Upgrade, or retrain."
            )
        pipeline = pipeline or Pipeline.from_json(_decode(shared["pipeline"]))
        feature_state = pipeline.feature_set.from_arrays(unnest("features", shared))
        background = Background(unnest("background", shared), dict(cohort))
        calibration = _decode(shared["calibration"])
        calibration["validation"].setdefault("n_channels", len(pipeline.channels))
        return cls(
            pipeline,
            Matcher(pipeline, feature_state, background),
            unnest("index", shared),
            Calibration.from_json(calibration),
        )


def _encode(document: dict[str, Any]) -> np.ndarray:
    return np.frombuffer(json.dumps(document, allow_nan=False).encode(), np.uint8)


def _decode(array: np.ndarray) -> dict[str, Any]:
    return json.loads(array.tobytes())
