"""Verification and identification as a scikit-learn estimator."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from eegauth._bundled.core.common.errors import InvalidRequest, NotEnoughPeople, TooShort
from eegauth._bundled.core.recognition.accounts import Accounts
from eegauth._bundled.core.recognition.calibration.threshold import DEFAULT_MAX_FAR
from eegauth._bundled.core.recognition.catalogue import EVALUATION_ONLY
from eegauth._bundled.core.recognition.pipeline import DEFAULT_METHOD, Pipeline
from eegauth._bundled.core.recognition.training import train
from eegauth._bundled.core.recognition.validation import Take
from eegauth._bundled.core.signal.cleaning import ENROLL_SECONDS, clean
from eegauth._bundled.core.signal.long_probes import clean_probe
from eegauth._bundled.core.signal.quality import Quality, listed

from .errors import NotFitted, UnknownPerson, warn
from .fitted import Fitted
from .recordings import (
    FilePath,
    Names,
    Source,
    as_layout,
    as_path,
    as_recording,
    as_sources,
    is_epochs,
    name_of,
)
from .results import IdentifyResult, VerifyResult
from .saved import read_file, write_file
from .training_set import (
    UNUSABLE,
    as_label,
    as_session,
    labelled,
    n_sessions,
    naming,
    one_each,
    shared_channels,
    usable_takes,
)
from .work import Progress, check_settings, long_work

_NAMED_IN_A_WARNING = 3
_MANY_PROBES = 100


class Recognizer(ClassifierMixin, BaseEstimator):
    """Recognises people by their EEG, with the server's own code and scores.

    A recording is a path, an `mne.io.Raw` or `mne.Epochs`. Unlike the server, a recognizer does
    not check for replay and locks no one out: it accepts a copy of an accepted recording.

    Parameters
    ----------
    method : a name, or an `eegauth.plugins.Method`.
    features : a name, an `eegauth.plugins.FeatureSet`, or a scikit-learn transformer from
        windows, (n_windows, n_channels, n_samples), to vectors. None is the method's own.
    params : parameters of the method and of the features, by name.
    target_far : the share of impostors to accept. None balances the two kinds of error.
    max_far : the most that a balanced threshold may accept; None for no limit.
    channels : the electrodes to use. None takes those that the recordings share.
    n_jobs : processes for training, as in scikit-learn.
    progress : whether `fit` shows its progress, or a function of (stage, share done).
    """

    __metadata_request__fit: ClassVar[dict[str, bool]] = {"sessions": True}

    def __init__(
        self,
        method: Any = DEFAULT_METHOD,
        features: Any = None,
        params: Mapping[str, Any] | None = None,
        *,
        target_far: float | None = None,
        max_far: float | None = DEFAULT_MAX_FAR,
        channels: Names | None = None,
        n_jobs: int | None = None,
        progress: bool | Progress = True,
    ) -> None:
        self.method = method
        self.features = features
        self.params = params
        self.target_far = target_far
        self.max_far = max_far
        self.channels = channels
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(
        self,
        recordings: Iterable[Source],
        people: Iterable[Any],
        sessions: Iterable[Any] | None = None,
        *,
        background: Collection[Any] = (),
    ) -> Self:
        """Train on at least six people, set the threshold, and enroll them.

        `people` and `sessions` hold a label for each recording; a session is usually a day. The
        people in `background` are trained on but not enrolled. Unusable and misfiled recordings
        are left out with a warning, and listed in `left_out_`.
        """
        check_settings(self.params, target_far=self.target_far, max_far=self.max_far)
        self._pipeline(["Cz"])  # a typing error should not wait for the files to be read
        items = labelled(recordings, people, sessions)
        labels = {str(item.person): item.person for item in items}
        # One name is not a list of its letters.
        several = isinstance(background, Iterable) and not isinstance(background, str)
        hidden = {str(as_label(p)) for p in (background if several else [background])}
        if strangers := sorted(hidden - labels.keys()):
            raise UnknownPerson(f"`background` names {listed(strangers)}, who have no recording.")

        with long_work(self.progress, self.n_jobs) as progress:
            asked = None if self.channels is None else as_layout(self.channels)
            pipeline = self._pipeline(shared_channels(items, progress) if asked is None else asked)
            takes, left_out = usable_takes(items, pipeline.channels, progress)
            enrolled = {name: own for name, own in takes.items() if name not in hidden}
            note = f"Recordings left out: {len(left_out)}. " if left_out else ""
            note += " ".join(left_out[:_NAMED_IN_A_WARNING])
            try:
                model = train(
                    pipeline,
                    takes,
                    self.target_far,
                    partial(progress, "Train"),
                    max_far=self.max_far,
                    enrolled=enrolled,
                    returning=[name for name, own in enrolled.items() if n_sessions(own) > 1],
                )
            except NotEnoughPeople as error:
                raise NotEnoughPeople(f"{error.detail} {note}".strip(), **error.extra) from None
            accounts = Accounts(model)
            signals = {name: [take.signal for take in own] for name, own in enrolled.items()}
            accounts.enroll(signals, partial(progress, "Enroll"))
        self._state = Fitted(accounts, {n: labels[n] for n in enrolled}, enrolled, left_out)
        if note:
            warn(note)
        if self.grade_ == "unfit":
            warn(self.verdict_)
        return self

    def enroll(
        self, person: Any, recording: "Source | Iterable[Source]", session: Any = None
    ) -> Self:
        """Add a person, or more recordings of one, with no retrain."""
        fitted, label, channels = self._fitted, as_label(person), self.channels_
        signals = [clean(as_recording(s, channels), channels)[0] for s in as_sources(recording)]
        if not signals:
            raise TooShort("There is no signal to enroll with. Give a recording.")
        for signal in signals:
            if not fitted.enroll(label, Take(signal, as_session(session))):
                warn(
                    f"A recording does not match the earlier ones of {label!r}. That is common on "
                    "another day, so it was enrolled."
                )
        takes = fitted.takes[str(label)]
        if (seconds := sum(take.signal.seconds for take in takes)) < ENROLL_SECONDS - 0.5:
            warn(
                f"{label!r} has {seconds:.0f} s of signal. A server asks for {ENROLL_SECONDS:g} s."
            )
        return self

    def verify(self, person: Any, probe: Source) -> VerifyResult:
        """Is this recording of that person? It is not checked for replay."""
        fitted, name = self._fitted, str(as_label(person))
        accounts = fitted.accounts
        if name not in accounts.templates:
            raise UnknownPerson(f"{person!r} is not enrolled. `classes_` lists those who are.")
        frames, quality = self._frames(probe)
        score = fitted.score(name, frames)
        threshold = float(accounts.threshold(name))
        return VerifyResult(fitted.labels[name], score >= threshold, score, threshold, quality)

    def identify(self, probe: Source) -> IdentifyResult:
        """Whose recording is this, if anyone's? It is not checked for replay."""
        accounts, labels = self._fitted.accounts, self._fitted.labels
        frames, quality = self._frames(probe)
        scores = accounts.scores(frames)
        named = accounts.identify(scores)
        ranked = sorted(zip(accounts.templates, scores.tolist(), strict=True), key=lambda c: -c[1])
        return IdentifyResult(
            None if named is None else labels[named],
            {labels[name]: score for name, score in ranked},
            float(accounts.identification_threshold),
            quality,
        )

    def decision_function(self, probes: Iterable[Source]) -> NDArray[np.float64]:
        """Scores, (n_probes, n_classes). Of Epochs outside a list, each trial is a probe."""
        accounts = self._fitted.accounts
        places = {name: place for place, name in enumerate(accounts.templates)}
        columns = [places[str(label)] for label in self._sorted_labels()]
        sources = _probes(probes)
        scores = np.empty((len(sources), len(columns)))
        with long_work(len(sources) >= _MANY_PROBES and self.progress, None) as progress:
            for row, probe in enumerate(sources):
                with naming(name_of(probe, row)):
                    scores[row] = accounts.scores(self._frames(probe)[0])[columns]
                progress("Score probes", (row + 1) / len(sources))
        return scores

    def predict(self, probes: Iterable[Source]) -> NDArray[Any]:
        """The closest enrolled person, however far. `identify` can also answer "nobody"."""
        if not len(self.classes_):
            raise UnknownPerson("No one is enrolled yet.")
        return self.classes_[self.decision_function(probes).argmax(axis=1)]

    def score(self, probes: Iterable[Source], people: Iterable[Any]) -> float:
        """The share of probes whose person is the closest. An unusable probe counts as a miss."""
        sources = _probes(probes)
        hits, refusals = 0, []
        for row, person in enumerate(one_each("people", people, len(sources))):
            try:
                with naming(name_of(sources[row], row)):
                    hits += next(iter(self.identify(sources[row]).scores), None) == person
            except UNUSABLE as error:
                refusals.append(error.detail)
        if refusals:
            warn(f"Unusable probes, counted as misses: {len(refusals)}. {refusals[0]}")
        return float(hits / len(sources))

    def save(self, path: FilePath) -> None:
        """Write plain arrays that every later release opens.

        The file is not encrypted. It holds people's names, templates and enrolled signal.
        """
        fitted = self._fitted
        pipeline = fitted.accounts.model.pipeline
        settings = self.get_params(deep=False)
        settings["method"] = pipeline.method
        settings["features"] = None if self.features is None else pipeline.features
        settings["params"] = None if self.params is None else dict(self.params)
        settings["channels"] = None if self.channels is None else list(pipeline.channels)
        settings["progress"] = bool(self.progress)
        write_file(as_path(path), fitted, settings)

    @classmethod
    def load(cls, path: FilePath, *, method: Any = None, features: Any = None) -> Self:
        """A file holds no code, so give your own `method` or `features` again if it used them."""
        own = {"method": method, "features": features}
        fitted, settings = read_file(as_path(path), own)
        recognizer = cls(**settings | {k: given for k, given in own.items() if given is not None})
        recognizer._state = fitted
        return recognizer

    @property
    def classes_(self) -> NDArray[Any]:
        """The enrolled people, sorted."""
        labels = self._sorted_labels()
        return np.array(labels, None if len(set(map(type, labels))) == 1 else object)

    @property
    def channels_(self) -> tuple[str, ...]:
        return self._fitted.accounts.model.pipeline.channels

    @property
    def threshold_(self) -> float:
        """The model's. A person whom others resemble has a higher one."""
        return float(self._calibration.threshold)

    @property
    def validation_(self) -> dict[str, Any]:
        """The error rates that training found on held-out people, as a server states them."""
        return dict(self._calibration.validation)

    @property
    def grade_(self) -> str:
        return str(self._calibration.grade)

    @property
    def verdict_(self) -> str:
        """What to expect of this model, in a sentence."""
        return str(self._calibration.verdict)

    @property
    def left_out_(self) -> list[str]:
        """The recordings that `fit` did not use, each with the reason."""
        return list(self._fitted.left_out)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_state")

    @property
    def _fitted(self) -> Fitted:
        if not self.__sklearn_is_fitted__():
            raise NotFitted("This Recognizer is not fitted yet. Call `fit`, or `Recognizer.load`.")
        return self._state

    @property
    def _calibration(self) -> Any:
        return self._fitted.accounts.model.calibration

    def _sorted_labels(self) -> list[Any]:
        return sorted(self._fitted.labels.values(), key=lambda each: (isinstance(each, str), each))

    def _pipeline(self, channels: Sequence[str]) -> Pipeline:
        if self.method not in EVALUATION_ONLY:
            pipeline = Pipeline.of(channels, self.method, self.features, self.params or {})
            if pipeline.served:
                return pipeline
        raise InvalidRequest(
            f"The method {self.method!r} is for `evaluate` only. To enroll with no retrain, a "
            "method must score each template by itself, and say so with `served = True`."
        )

    def _frames(self, probe: Source) -> tuple[NDArray[Any], Quality]:
        model = self._fitted.accounts.model
        channels = model.pipeline.channels
        signal, quality = clean_probe(as_recording(probe, channels), channels)
        return model.frames(signal), quality


def _probes(probes: Any) -> list[Source]:
    if is_epochs(probes):
        return [probes[trial] for trial in range(len(probes.drop_bad(verbose="error")))]
    return as_sources(probes)
