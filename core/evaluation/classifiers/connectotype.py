"""The connectotype, the baseline of Nyah's thesis (2020, equations 3.9 to 3.14).

A person's interaction matrix B predicts each channel's AR residual from those of the other
channels. The score is the correlation of a probe's residuals e with Be, averaged over channels.
Both need only the residuals' covariance, which is the residual brain print.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...common.arrays import FloatArray
from ...common.errors import InvalidRequest
from ...features.base import FeatureSet
from ...features.published.brainprint import Brainprint, as_matrix
from ...methods.base import Background, Comparison, Method, Scorer, Template

_RIDGE = 1e-6
_TINY = 1e-30


@dataclass(frozen=True)
class Connectotype(Method):
    default_features: ClassVar[str] = "brainprint"

    def bind(self, features: FeatureSet) -> FeatureSet:
        if not isinstance(features, Brainprint):
            raise InvalidRequest(
                "connectotype works on AR residuals: use the feature set brainprint, or name none."
            )
        if (features.print_kind, features.residual) != ("residual", "series"):
            raise InvalidRequest("connectotype needs print_kind=residual and residual=series.")
        return replace(features, standardise=False)

    def fit(self, people: Mapping[str, FloatArray]) -> Background:
        if len(as_matrix(next(iter(people.values()))[0])) < 2:
            raise InvalidRequest("connectotype predicts channels from each other: use 2 or more.")
        return Background()

    def scorer(self, background: Background) -> Scorer:
        return _Scorer()


class _Scorer(Scorer):
    def enroll(self, person: str, frames: FloatArray) -> Template:
        covariance = _covariance(frames)
        # The ridge stands in for the pseudo-inverse where channels are linearly dependent.
        ridge = _RIDGE * covariance.diagonal().mean() + _TINY
        precision = np.linalg.inv(covariance + ridge * np.eye(len(covariance)))
        # Row i of the inverse holds the regression of channel i on all the others.
        return {"interaction": np.eye(len(precision)) - precision / precision.diagonal()[:, None]}

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        interactions = np.stack([template["interaction"] for template in templates.values()])

        def compare(frames: FloatArray) -> FloatArray:
            covariance = _covariance(frames)
            cross = interactions @ covariance
            variances = np.vecdot(cross, interactions) * covariance.diagonal()
            correlations = cross.diagonal(axis1=1, axis2=2) / np.sqrt(np.maximum(variances, _TINY))
            return np.clip(correlations, -1, 1).mean(axis=1)

        return compare


def _covariance(frames: FloatArray) -> FloatArray:
    return as_matrix(frames.mean(axis=0, dtype=np.float64))
