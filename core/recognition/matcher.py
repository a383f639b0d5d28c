"""Features and a method, fitted together. Validation and the final model score through this."""

import statistics
from collections.abc import Mapping, Sequence

import numpy as np

from ..common.arrays import Arrays, FloatArray
from ..methods.base import Background, Comparison, Template
from .pipeline import Pipeline

_FRAMES_AT_ONCE = 256


class Matcher:
    def __init__(self, pipeline: Pipeline, feature_state: Arrays, background: Background) -> None:
        self.feature_state = feature_state
        self.background = background
        self._features = pipeline.feature_set
        self._scorer = pipeline.scoring_method.scorer(background)

    @classmethod
    def fit(
        cls, pipeline: Pipeline, people: Mapping[str, Sequence[FloatArray]]
    ) -> tuple["Matcher", FloatArray]:
        """Fit to what was extracted from each person's recordings; also gives their mean frames."""
        features = pipeline.feature_set
        state = features.fit(list(people.values()), pipeline.channels)
        frames = {
            name: np.concatenate([features.transform(state, part) for part in recordings])
            for name, recordings in people.items()
        }
        if features.directional:
            frames = {name: _directions(own) for name, own in frames.items()}
        means = np.stack([own.mean(axis=0) for own in frames.values()])
        return cls(pipeline, state, pipeline.scoring_method.fit(frames)), means

    def frames(self, extracted: FloatArray) -> FloatArray:
        return self._features.transform(self.feature_state, extracted)

    def as_scored(self, frames: FloatArray) -> FloatArray:
        return _directions(frames) if self._features.directional else frames

    def enroll(self, person: str, frames: FloatArray) -> Template:
        template = self._scorer.enroll(person, self.as_scored(frames))
        return template | {"remoteness": np.array(self.remoteness(frames))}

    def remoteness(self, frames: FloatArray) -> float:
        """How far the frames lie from the background's centre; 0 if the features cannot tell."""
        return statistics.median(_lengths(frames).tolist()) if self._features.directional else 0.0

    def against(
        self, templates: Mapping[str, Template], usual_remoteness: float, no_match: float
    ) -> Comparison:
        """Scores are relative to other people, so they alone would give noise a chance.

        A probe much further out than both the claimed person and people in general therefore
        scores at most `no_match`.
        """
        compare = self._scorer.against(templates)
        enrolled = [template["remoteness"] for template in templates.values()]
        reaches = self._features.reach * np.maximum(enrolled, usual_remoteness)

        def score(frames: FloatArray) -> FloatArray:
            scored, scores = self.as_scored(frames), np.zeros(len(reaches))
            for first in range(0, len(scored), _FRAMES_AT_ONCE):
                part = scored[first : first + _FRAMES_AT_ONCE]
                scores += compare(part) * np.float64(len(part) / len(frames))
            far_out = self.remoteness(frames) > reaches
            return np.where(far_out, np.minimum(scores, no_match), scores)

        return score


def _directions(frames: FloatArray) -> FloatArray:
    return frames / (_lengths(frames)[:, None] + 1e-12)


def _lengths(frames: FloatArray) -> FloatArray:
    return np.sqrt(np.vecdot(frames, frames))
