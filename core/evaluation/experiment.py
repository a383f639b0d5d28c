"""Train, enroll and score a protocol through the code that the service runs."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from joblib import Parallel, delayed

from ..common.arrays import Arrays, FloatArray
from ..common.errors import InvalidRequest
from ..features.base import FeatureSet
from ..recognition.accounts import Accounts
from ..recognition.calibration.result import Calibration
from ..recognition.calibration.threshold import DEFAULT_MAX_FAR
from ..recognition.filing.findings import Misfiled
from ..recognition.filing.search import find_misfiled
from ..recognition.model import Model
from ..recognition.pipeline import Pipeline
from ..recognition.training import TrainedModel, is_retrain_due, train
from ..signal.clean_signal import CleanSignal
from ..signal.cleaning import MIN_PROBE_SECONDS
from ..signal.limits import MAX_SECONDS
from .caveats import (
    filing_warnings,
    protocol_warnings,
    reading_warnings,
    sample_warnings,
)
from .corpus import Corpus, Everyone, People, Refusal
from .in_service import days_enrolled, joined, require_sessions, rounds
from .live import LiveResult, Outcome, live_result, play_captures
from .presence import PresenceResult, measure_presence
from .protocol import Protocol, Row
from .scores import Scores
from .survey import Progress, counted, refuse_repeated_signal, usual_channels

_PROBES_PER_TASK = 32
_TASKS_AT_ONCE = 8


class NothingToMeasure(InvalidRequest):
    pass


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
    captures: tuple[Outcome, ...] | None = None
    presence: PresenceResult | None = None
    rounds: tuple["Evaluation", ...] = ()
    """In service, each day's own. The rest is then of all days together, and of the last model."""

    @property
    def live(self) -> LiveResult | None:
        return None if self.captures is None else live_result(self.captures)

    @property
    def logins(self) -> list[tuple[str, bool]]:
        """Of each attempt on one's own account: its recording, and whether it was accepted."""
        if self.captures is not None:
            return [(c.recording, c.accepted) for c in self.captures if c.person == c.claimed]
        names = [name.rpartition("#")[0] for name in self.scores.probes[self.scores.mated]]
        return list(zip(names, self.scores.accepted[self.scores.own].tolist(), strict=True))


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
        self._load()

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
        in_service: bool = False,
        presence: bool = False,
    ) -> Evaluation:
        check_probe_seconds(probe_seconds)
        if in_service:
            require_sessions(self.protocol)
        model = self.train(pipeline, target_far, max_far)
        if in_service:
            evaluation = self._in_service(model, probe_seconds, live)
        else:
            evaluation = self.measure(model, probe_seconds, live=live)
        if not presence:
            return evaluation
        watched = measure_presence(self.corpus, model, partial(self._progress, "Watch"))
        return replace(evaluation, presence=watched)

    def train(
        self,
        pipeline: Pipeline,
        target_far: float | None = None,
        max_far: float | None = DEFAULT_MAX_FAR,
        active: Model | None = None,
        unseen_frr: float = 0.0,
    ) -> TrainedModel:
        progress = partial(self._progress, f"Train {pipeline.method}")
        progress(0.0)
        # The papers' classifiers are trained on the templates, so their enrollments show nothing.
        enrolled = list(self.enrolled) if pipeline.served else []
        return train(
            pipeline,
            self.training,
            target_far,
            progress,
            max_far=max_far,
            enrolled=enrolled,
            returning=[name for name, days in days_enrolled(self.protocol).items() if days > 1],
            unseen_frr=unseen_frr,
            active=active,
        )

    def enroll(self, model: Model) -> Accounts:
        accounts = Accounts(model)
        accounts.enroll(_Signals(self.enrolled), partial(self._progress, "Enroll"))
        return accounts

    def measure(self, model: Model, probe_seconds: float, *, live: bool = False) -> Evaluation:
        accounts = self.enroll(model)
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
                matrix += [accounts.scores(frames) for task in parallel(tasks) for frames in task]

        enrolled, thresholds = [*accounts.templates], [*map(accounts.threshold, accounts.templates)]
        scores = Scores(*map(np.array, (names, people, enrolled, matrix, thresholds)))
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
            tuple(sorted(accounts.own_thresholds)),
            self.left_out,
            tuple(play_captures(self.corpus, accounts, listened)) if live else None,
        )

    def _in_service(self, model: Model, probe_seconds: float, live: bool) -> Evaluation:
        """Retrains when a server would, and keeps the older model when a server would."""
        target_far, max_far = map(model.calibration.validation.get, ("target_far", "max_far"))
        day, trained_days = self, _later_days(self.protocol)
        played: list[Evaluation] = []
        for protocol in rounds(self.protocol, set(self.enrolled)):
            day = day._with(protocol)
            if is_retrain_due(_later_days(protocol) - trained_days, trained_days):
                served = [each for each in played if each.calibration is model.calibration]
                unseen_frr = _unlearned_share(served, day.enrolled.refused)
                new = day.train(model.pipeline, target_far, max_far, model, unseen_frr)
                trained_days = _later_days(protocol)
                model = model if new.worse_than_active or new.less_fit_than_active else new
            # A late day may be one person's, with nothing usable in it.
            with suppress(NothingToMeasure) if played else nullcontext():
                played.append(day.measure(model, probe_seconds, live=live))
        return replace(
            played[-1],
            protocol=self.protocol,
            scores=joined([each.scores for each in played]),
            refused=tuple(dict.fromkeys(refusal for each in played for refusal in each.refused)),
            warnings=played[0].warnings,
            captures=tuple(c for each in played for c in each.captures or ()) if live else None,
            rounds=tuple(played),
        )

    def _with(self, protocol: Protocol) -> "Experiment":
        """Other roles for the same recordings, which are not checked or cleaned again."""
        other = copy.copy(self)
        other.corpus = copy.copy(self.corpus)
        other.protocol = other.corpus.protocol = protocol
        other._load()
        return other

    def _load(self) -> None:
        corpus, progress = self.corpus, self._progress
        self.background = People(corpus, "background", partial(progress, "Clean background"))
        self.enrolled = People(corpus, "enroll", partial(progress, "Clean enrollments"))
        self.left_out = self._leave_out_misfiled()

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


class _Signals(Mapping[str, list[CleanSignal]]):
    """People's signals alone, still loaded only when they are asked for."""

    def __init__(self, people: People) -> None:
        self._people = people

    def __getitem__(self, person: str) -> list[CleanSignal]:
        return [take.signal for take in self._people[person]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._people)

    def __len__(self) -> int:
        return len(self._people)


def check_probe_seconds(seconds: float) -> None:
    if not MIN_PROBE_SECONDS <= seconds <= MAX_SECONDS:
        raise InvalidRequest(
            f"--probe-seconds must be from {MIN_PROBE_SECONDS:g} to {MAX_SECONDS:g}, "
            "the lengths that the service accepts."
        )


def _later_days(protocol: Protocol) -> int:
    return sum(days - 1 for days in days_enrolled(protocol).values())


def _unlearned_share(days: Sequence[Evaluation], refused: Sequence[Refusal]) -> float:
    """Of these days' logins, those that were rejected and whose recording could not be enrolled."""
    logins = [login for day in days for login in day.logins]
    lost = {refusal.name for refusal in refused}
    return sum(name in lost and not accepted for name, accepted in logins) / max(len(logins), 1)


def _frames(
    features: FeatureSet, state: Arrays, signals: Sequence[CleanSignal]
) -> list[FloatArray]:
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
    raise NothingToMeasure(f"Error rates need genuine and impostor comparisons. {cause}")
