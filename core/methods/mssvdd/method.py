"""Multi-sphere SVDD against a background of per-person spheres (Nguyen et al. 2013)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from ...common.arrays import Arrays, FloatArray
from ...common.parameters import Value, one_of, ranged
from ...signal.sampling import evenly
from ..base import Background, Comparison, Method, Scorer, Template
from .search import search
from .spheres import MAX_FRAMES, SphereStack, fit_template

MAX_COHORT = 64

_GAMMA_PER_VARIANCE = 0.75
_SAMPLE_FRAMES = 6
# Each statistic of the cohort is steadied by so many imagined people of the usual kind.
_TEMPLATE_PRIOR = 200
_PROBE_PRIOR = 3
_NEWCOMER_PRIOR = 4
_LOOKALIKE_PRIOR = 12
_PROBE_SIDE_WEIGHT = 0.6
_SURE_MATCH = 6.0  # bounds what it costs a person to be in the cohort under another name
_TIGHTNESS_POWER = 1.75  # how impostors' spread grows with a template's tightness


@dataclass(frozen=True)
class Mssvdd(Method):
    served: ClassVar[bool] = True

    spheres: int = ranged(3, 1, 16)
    """Per person; 1 is plain SVDD."""
    gamma: float = ranged(0.0, 0, 1000)
    """Of the kernel exp(-gamma |x - y|^2); 0 scales it to the spread of the background."""
    nu: float = ranged(0.5, 0.001, 1)
    """The share of a sphere's frames that may lie outside it."""
    normalisation: str = one_of("symmetric", "none", "sum", "closest")
    """The last three are equations 11, 13 and 14 of the paper."""
    search: bool = False
    """Choose gamma and nu by the paper's cross-validation instead."""
    lookalikes: float = ranged(1.0, 0, 2, formerly=0.0)
    """With `symmetric`: how much a frame loses for also matching someone of the cohort."""

    def fit(self, people: Mapping[str, FloatArray]) -> Background:
        gamma, nu = self._kernel_settings(list(people.values()))
        shared = {"gamma": np.array(gamma), "nu": np.array(nu)}
        if self.normalisation == "none":
            return Background(shared)
        names = list(people)[:MAX_COHORT]
        cohort = {name: fit_template(people[name], self.spheres, gamma, nu) for name in names}
        background = Background(shared, cohort)
        return _with_statistics(background, people) if self._is_symmetric else background

    def chosen_params(self, background: Background) -> dict[str, Value]:
        found = {name: float(background.shared[name]) for name in ("gamma", "nu")}
        return {**found, "search": False} if self.search else {}

    def scorer(self, background: Background) -> Scorer:
        return (_SymmetricScorer if self._is_symmetric else _PaperScorer)(self, background)

    @property
    def _is_symmetric(self) -> bool:
        return self.normalisation == "symmetric"

    def _kernel_settings(self, people: list[FloatArray]) -> tuple[float, float]:
        if self.search and (found := search(people, self.spheres, self.normalisation != "none")):
            return found
        variance = np.concatenate([evenly(frames, 16) for frames in people]).var(axis=0).sum()
        return self.gamma or _GAMMA_PER_VARIANCE / max(float(variance), 1e-6), self.nu


class _CohortScorer(Scorer):
    def __init__(self, method: Mssvdd, background: Background) -> None:
        self._method = method
        self._gamma, self._nu = float(background.shared["gamma"]), float(background.shared["nu"])
        self._places = {name: i for i, name in enumerate(background.cohort)}
        people = list(background.cohort.values())
        self._cohort = SphereStack(people, self._gamma) if people else None

    def enroll(self, person: str, frames: FloatArray) -> Template:
        return fit_template(frames, self._method.spheres, self._gamma, self._nu)

    def _cohort_mask(self, claimed: list[str]) -> NDArray[np.bool_]:
        """(claimed, cohort): everyone but the claimed person."""
        places = np.array([self._places.get(name, -1) for name in claimed])
        return places[:, None] != np.arange(len(self._places))


class _PaperScorer(_CohortScorer):
    """The log likelihood of a frame is minus its distance to the person's nearest centre."""

    def __init__(self, method: Mssvdd, background: Background) -> None:
        super().__init__(method, background)
        self._pool = logsumexp if method.normalisation == "sum" else np.max

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        claimed = SphereStack(list(templates.values()), self._gamma)
        rivals = self._cohort_mask(list(templates))

        def compare(frames: FloatArray) -> FloatArray:
            scores = -claimed.distances(frames)
            if self._cohort is not None:
                others = np.where(rivals, -self._cohort.distances(frames)[:, None], -np.inf)
                # Erasure can leave a person without rivals; the score then errs towards rejection.
                scores -= np.where(rivals.any(axis=1), self._pool(others, axis=2), 0)
            return scores.mean(axis=0)

        return compare


class _SymmetricScorer(_CohortScorer):
    """Scores in standard deviations above an impostor's, judged from both sides.

    The template's side asks how the cohort's frames score against it, and the probe's side how
    the probe scores against the cohort. With no cohort left, the background's figures stand in.
    """

    def __init__(self, method: Mssvdd, background: Background) -> None:
        super().__init__(method, background)
        people = list(background.cohort.values())
        self._usual = background.shared["impostors"]
        self._usual_tightness = float(background.shared["tightness"])
        self._n_people = int(background.shared["n_people"])
        self._samples = [person["samples"] for person in people]
        self._means, self._spreads = np.reshape([p["impostors"] for p in people], (-1, 2)).T

    def enroll(self, person: str, frames: FloatArray) -> Template:
        template = super().enroll(person, frames)
        stack = SphereStack([template], self._gamma)
        rivals = np.flatnonzero(self._cohort_mask([person])[0])
        scores = [stack.affinities(self._samples[i])[:, 0] for i in rivals]
        tightness = _tightness(template, frames, self._gamma)
        mean, spread = _impostor_statistics(scores, self._usual, tightness / self._usual_tightness)
        if person not in self._places:
            # A small background's centre is off by the same error for everyone outside it.
            # That makes strangers resemble a newcomer, which the cohort's frames cannot show.
            mean *= (tightness / (mean + 1e-30)) ** (1 / (self._n_people + _NEWCOMER_PRIOR))
        return template | {"impostors": np.array([mean, spread])}

    def against(self, templates: Mapping[str, Template]) -> Comparison:
        claimed = SphereStack(list(templates.values()), self._gamma)
        means, spreads = np.array([template["impostors"] for template in templates.values()]).T
        rivals = self._cohort_mask(list(templates)).T.astype(np.float64)
        counts = rivals.sum(axis=0)

        def compare(frames: FloatArray) -> FloatArray:
            own = (claimed.affinities(frames) - means) / spreads
            # Chance likeness is larger on fewer features, as when both lack the same electrode.
            own *= np.sqrt(1 - claimed.shared_blanks(frames))
            if self._cohort is None:
                return own.mean(axis=0)
            others = (self._cohort.affinities(frames) - self._means) / self._spreads
            centre = others @ rivals / (counts + _PROBE_PRIOR)
            variance = (others**2 @ rivals + _PROBE_PRIOR) / (counts + _PROBE_PRIOR) - centre**2
            probe_side = (own - centre) / np.sqrt(variance)
            scores = _PROBE_SIDE_WEIGHT * probe_side + (1 - _PROBE_SIDE_WEIGHT) * own
            return (scores - self._method.lookalikes * _lookalike_penalty(others, rivals)).mean(
                axis=0
            )

        return compare


def _lookalike_penalty(scores: FloatArray, rivals: FloatArray) -> FloatArray:
    """A soft maximum of each frame's scores against each claim's rivals, (frame, claimed).

    People from one room or headset all match each other. Mean and spread overlook a few such
    rivals in a large cohort. The result is 0 if the rivals score as ordinary impostors do, and
    shrinks towards 0 in a small cohort, whose scores are poorly scaled.
    """
    # Less a half, so that the mean over standard normal scores is 1.
    likelihoods = np.exp(np.minimum(scores, _SURE_MATCH) - 0.5)
    counts = rivals.sum(axis=0)
    mean = (likelihoods @ rivals + _LOOKALIKE_PRIOR) / (counts + _LOOKALIKE_PRIOR)
    return np.log(mean) * counts / (counts + _LOOKALIKE_PRIOR)


def _with_statistics(background: Background, people: Mapping[str, FloatArray]) -> Background:
    """Add sample frames of each cohort member, and how the others' samples score against them."""
    cohort: dict[str, Arrays] = background.cohort
    gamma = float(background.shared["gamma"])
    stack = SphereStack(list(cohort.values()), gamma)
    samples = [evenly(people[name], _SAMPLE_FRAMES).astype(np.float32) for name in cohort]
    scores = [stack.affinities(frames) for frames in samples]
    rivals = [[s[:, i] for j, s in enumerate(scores) if j != i] for i in range(len(cohort))]
    pooled = np.concatenate([np.concatenate(against) for against in rivals])
    usual = np.array([pooled.mean(), max(pooled.std(), 1e-9)])
    tightness = np.array([_tightness(cohort[name], people[name], gamma) for name in cohort])
    statistics = [
        _impostor_statistics(against, usual, relative)
        for against, relative in zip(rivals, tightness / tightness.mean(), strict=True)
    ]
    shared = {
        "impostors": usual,
        "tightness": np.array(tightness.mean()),
        "n_people": np.array(len(people), np.int64),
    }
    return replace(
        background,
        shared=background.shared | shared,
        cohort={
            name: cohort[name] | {"samples": frames, "impostors": impostors}
            for name, frames, impostors in zip(cohort, samples, statistics, strict=True)
        },
    )


def _tightness(spheres: Arrays, frames: FloatArray, gamma: float) -> float:
    """How close a person's frames lie to their own spheres, from 0 to 1."""
    affinities = SphereStack([spheres], gamma).affinities(evenly(frames, MAX_FRAMES))
    return float(affinities.mean()) + 1e-30


def _impostor_statistics(
    scores: list[FloatArray], usual: FloatArray, relative_tightness: float
) -> FloatArray:
    """Mean and spread of impostors' scores against a template, from several people's scores.

    Everyone's scores vary more against a tight template than a diffuse one. That predicts the
    spread better than a few dozen people measure it, so their scores only correct the prediction.
    """
    expected = usual[1] * relative_tightness**_TIGHTNESS_POWER
    if not scores:
        return np.array([usual[0], expected])
    pooled, trust = np.concatenate(scores), len(scores) / (len(scores) + _TEMPLATE_PRIOR)
    return np.array([pooled.mean(), np.sqrt(trust * pooled.var() + (1 - trust) * expected**2)])
