"""Train, enroll and score a protocol through the code that the service runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from joblib import Parallel, delayed

from ..common.arrays import Arrays, FloatArray
from ..common.errors import InvalidRequest
from ..features.base import FeatureSet
from ..methods.base import Template
from ..recognition.calibration.gallery import GalleryCheck, check_gallery
from ..recognition.calibration.result import Calibration
from ..recognition.calibration.threshold import DEFAULT_MAX_FAR
from ..recognition.filing.findings import Misfiled
from ..recognition.filing.search import find_misfiled
from ..recognition.impostors import CHECKED_PEOPLE, impostor_scores
from ..recognition.pipeline import Pipeline
from ..recognition.training import TrainedModel, in_sample_order, train
from ..signal.clean_signal import CleanSignal
from .caveats import (
    filing_warnings,
    protocol_warnings,
    reading_warnings,
    sample_warnings,
)
from .corpus import Corpus, Everyone, People, Refusal
from .live import LiveResult, measure_live
from .protocol import Protocol, Row
from .scores import Scores
from .survey import Progress, counted, refuse_repeated_signal, usual_channels

_PROBES_PER_TASK = 32
_TASKS_AT_ONCE = 8


@dataclass(frozen=True, eq=False)
class Evaluation:
    protocol: Protocol
    pipeline: Pipeline
    calibration: Calibration
    probe_seconds: float
    scores: Scores
    refused: tuple[Refusal, ...]
    warnings: tuple[str, ...]
    easily_matched: tuple[str, ...] = ()
    left_out: tuple[Misfiled, ...] = ()
    live: LiveResult | None = None


class Experiment:
    """A checked protocol on one layout. Methods run on it share its cleaned signal."""

    def __init__(
        self,
        protocol: Protocol,
        channels: Sequence[str] | None = None,
        progress: Progress = lambda stage, share: None,
    ) -> None:
        self.protocol = protocol
        self._progress = progress
        self.channels = tuple(channels or usual_channels(protocol, progress))
        self.corpus = Corpus(protocol, self.channels)
        refuse_repeated_signal(protocol, self.channels, progress)
        self.background = People(self.corpus, "background", partial(progress, "Clean background"))
        self.enrolled = People(self.corpus, "enroll", partial(progress, "Clean enrollments"))
        self.left_out = self._leave_out_misfiled()

    @property
    def training(self) -> People:
        return self.background if self.protocol.with_role("background") else self.enrolled

    def run(
        self,
        pipeline: Pipeline,
        probe_seconds: float = 5.0,
        target_far: float | None = None,
        max_far: float | None = DEFAULT_MAX_FAR,
        *,
        live: bool = False,
    ) -> Evaluation:
        return self.measure(self.train(pipeline, target_far, max_far), probe_seconds, live=live)

    def train(
        self,
        pipeline: Pipeline,
        target_far: float | None = None,
        max_far: float | None = DEFAULT_MAX_FAR,
    ) -> TrainedModel:
        progress = partial(self._progress, f"Train {pipeline.method}")
        progress(0.0)
        # The papers' classifiers are trained on the templates, so their enrollments show nothing.
        enrolled = list(self.enrolled) if pipeline.served else []
        return train(
            pipeline, self.training, target_far, progress, max_far=max_far, enrolled=enrolled
        )

    def measure(
        self, model: TrainedModel, probe_seconds: float, *, live: bool = False
    ) -> Evaluation:
        templates = {}
        for done, (person, takes) in enumerate(self.enrolled.items(), 1):
            templates[person] = model.enroll(person, [take.signal for take in takes])
            self._progress("Enroll", done / len(self.enrolled))
        check = self._check_gallery(model, templates)
        model = model.with_calibration(check.calibration)
        compare = model.against(templates)

        refused = self.background.refused + self.enrolled.refused
        empty: list[Row] = []
        names: list[str] = []
        people: list[str] = []
        matrix = []
        features = model.pipeline.feature_set, model.matcher.feature_state
        with Parallel() as parallel:
            for batch in self._probe_batches(probe_seconds, refused, empty):
                batch_names, batch_people, signals = zip(*batch, strict=True)
                names += batch_names
                people += batch_people
                tasks = (
                    delayed(_frames)(*features, signals[start : start + _PROBES_PER_TASK])
                    for start in range(0, len(signals), _PROBES_PER_TASK)
                )
                matrix += [compare(frames) for task in parallel(tasks) for frames in task]

        scores = Scores(np.array(names), np.array(people), np.array([*templates]), np.array(matrix))
        _require_both_kinds(scores, refused, probe_seconds)
        warnings = (
            *self.protocol.warnings,
            *protocol_warnings(self.protocol),
            *reading_warnings(self.corpus.files_by_warning),
            *filing_warnings(self.left_out),
            *sample_warnings(self.protocol, scores, refused, self.enrolled.seconds, empty),
        )
        listened = partial(self._progress, "Listen")
        return Evaluation(
            self.protocol,
            model.pipeline,
            model.calibration,
            probe_seconds,
            scores,
            tuple(refused),
            warnings,
            check.easily_matched,
            self.left_out,
            measure_live(self.corpus, model, templates, listened) if live else None,
        )

    def _check_gallery(self, model: TrainedModel, templates: dict[str, Template]) -> GalleryCheck:
        """Those whom training did not check join the gallery, as they would on a server."""
        impostors = dict(model.impostors)
        if model.pipeline.served:
            checked = {owner for owner, _ in impostors}
            sample = {name: templates[name] for name in in_sample_order(templates)[:CHECKED_PEOPLE]}
            for person in (name for name in templates if name not in checked):
                signals = [take.signal for take in self.enrolled[person]]
                scores = impostor_scores(model, signals, sample)
                impostors |= {(person, name): scores[name] for name in scores if name != person}
        return check_gallery(model.calibration, impostors)

    def _probe_batches(
        self, seconds: float, refused: list[Refusal], empty: list[Row]
    ) -> Iterator[list[tuple[str, str, CleanSignal]]]:
        """Usable (name, person, signal), a few at a time; the rest is added to the two lists."""
        batch = []
        for row in counted("Score probes", self.protocol.with_role("probe"), self._progress):
            probes = self.corpus.probes(row, seconds)
            if not probes:
                empty.append(row)
            for name, cleaned in probes.items():
                if isinstance(cleaned, Refusal):
                    refused.append(cleaned)
                else:
                    batch.append((name, row.person, cleaned))
            if len(batch) >= _PROBES_PER_TASK * _TASKS_AT_ONCE:
                yield batch
                batch = []
        if batch:
            yield batch

    def _leave_out_misfiled(self) -> tuple[Misfiled, ...]:
        self._progress("Check the filing", 0.0)
        found = find_misfiled(Pipeline(self.channels), Everyone(self.background, self.enrolled))
        self.background.leave_out(found)
        self.enrolled.leave_out(found)
        if not self.enrolled:
            raise InvalidRequest(f"No one is left to enroll. {filing_warnings(found)[0]}")
        return tuple(found)


def _frames(features: FeatureSet, state: Arrays, signals: Sequence[CleanSignal]) -> list[FloatArray]:
    """The part of scoring that goes to a worker; it needs no cohort and no templates."""
    return [features.transform(state, features.extract(signal)) for signal in signals]


def _require_both_kinds(scores: Scores, refused: list[Refusal], probe_seconds: float) -> None:
    if scores.probes.size and scores.genuine.size and scores.impostor.size:
        return
    if scores.probes.size and scores.genuine.size:
        cause = "There is only one person: add probes or enrollments of others."
    elif refused:
        cause = f"{refused[-1].name} was refused: {refused[-1].detail}"
    else:
        cause = (
            f"No enrolled person has a probe file of {probe_seconds:g} s: lower --probe-seconds."
        )
    raise InvalidRequest(f"Error rates need genuine and impostor comparisons. {cause}")
