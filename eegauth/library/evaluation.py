"""Error rates on a protocol, as `eegauth evaluate` measures them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from eegauth._bundled.core.common.errors import InvalidRequest
from eegauth._bundled.core.evaluation import wording
from eegauth._bundled.core.evaluation.comparison import ComparedPipeline
from eegauth._bundled.core.evaluation.experiment import Experiment, check_probe_seconds
from eegauth._bundled.core.evaluation.protocol import ROLES, Protocol, Row, Split, load_protocol
from eegauth._bundled.core.evaluation.scores import Scores
from eegauth._bundled.core.evaluation.significance import kruskal_wallis
from eegauth._bundled.core.evaluation.summary import summarise
from eegauth._bundled.core.recognition.calibration.threshold import DEFAULT_MAX_FAR
from eegauth._bundled.core.recognition.pipeline import DEFAULT_METHOD
from eegauth._bundled.core.signal.recording import Hints, Recording

from .errors import check_type
from .recordings import FilePath, Names, Source, as_hints, as_layout, as_path, as_recording, name_of
from .training_set import as_label, as_session
from .work import Progress, check_settings, long_work


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """Rates are fractions. FAR and FRR are at thresholds that were set before any probe."""

    summary: dict[str, Any]
    """Every figure, as `eegauth evaluate --json` prints it."""
    scores: Scores
    """`matrix` is `probes` by `enrolled`; `genuine` and `impostor` are its two kinds of cell."""

    @property
    def eer(self) -> float:
        return float(self.summary["eer"])

    @property
    def far(self) -> float:
        return float(self.summary["far"])

    @property
    def frr(self) -> float:
        return float(self.summary["frr"])

    @property
    def threshold(self) -> float:
        return float(self.summary["threshold"])

    @property
    def warnings(self) -> list[str]:
        """What to say beside the figures, such as that probes share a day with enrollment."""
        return list(wording.all_warnings([self.summary]))

    def report(self, path: FilePath, *others: "Evaluation") -> None:
        """Write one HTML page with charts. `others` of the same people are compared with this."""
        from eegauth._bundled.core.evaluation.report import render_report

        for other in others:
            check_type(Evaluation, "results of `evaluate`", others=other)
        results = (self, *others)
        summaries = [result.summary for result in results]
        people = [{person["person"] for person in summary["people"]} for summary in summaries]
        if any(each != people[0] for each in people):
            raise InvalidRequest("These evaluations are of different people. Report each alone.")
        names = [summary["name"] for summary in summaries]
        for place, name in enumerate(names):
            if names.count(name) > 1:
                summaries[place] = summaries[place] | {"name": f"{name} ({place + 1})"}
        test = kruskal_wallis(summaries) if others else None
        page = render_report(summaries, [result.scores for result in results], test)
        try:
            as_path(path).write_text(page, encoding="utf-8")
        except OSError as error:
            raise InvalidRequest(f"Cannot write {path}: {error.strerror}.") from error

    def __repr__(self) -> str:
        rates = f"EER {self.eer:.1%}, FAR {self.far:.1%}, FRR {self.frr:.1%}"
        return "\n".join([f"<Evaluation of {self.summary['name']}: {rates}>", *self.warnings])


def evaluate(
    protocol: "FilePath | Iterable[tuple[Source, Any, Any, str]]",
    *,
    method: Any = DEFAULT_METHOD,
    features: Any = None,
    params: Mapping[str, Any] | None = None,
    channels: Names | None = None,
    probe_seconds: float = 5.0,
    target_far: float | None = None,
    max_far: float | None = DEFAULT_MAX_FAR,
    live: bool = False,
    in_service: bool = False,
    presence: bool = False,
    encoding: str | None = None,
    person_column: str | None = None,
    session_column: str | None = None,
    device: str | None = None,
    sfreq: float | None = None,
    channel_names: Names | None = None,
    unit: str | None = None,
    n_jobs: int | None = None,
    progress: bool | Progress = True,
) -> Evaluation:
    """Train on the background, enroll, and score every probe against every enrolled person.

    `protocol` is a protocol CSV, a folder with a sub-folder for each person, a BIDS folder, or
    rows of (recording, person, session, role), where a role is `background`, `enroll` or `probe`.
    Features are fitted on the background alone; if there is none, on the enrollments. A probe
    that repeats their signal is refused. The keywords are those of `Recognizer` and the command.
    """
    check_settings(params, target_far=target_far, max_far=max_far)
    check_type(Real, "a number", probe_seconds=probe_seconds)
    check_probe_seconds(probe_seconds)
    # A typing error should not wait for the files to be read.
    ComparedPipeline.of(["Cz"], method, features, params or {})
    if session_column and not person_column:
        raise InvalidRequest("`session_column` splits a table that has a `person_column` too.")
    if isinstance(protocol, str | os.PathLike):
        split = Split(person_column, session_column) if person_column else None
        loaded = load_protocol(as_path(protocol), encoding, split)
    else:
        loaded = _protocol_of(protocol)
    loaded = loaded.with_hints(as_hints(device, sfreq, channel_names, unit))
    with long_work(progress, n_jobs) as report:
        experiment = Experiment(loaded, None if channels is None else as_layout(channels), report)
        pipeline = ComparedPipeline.of(experiment.channels, method, features, params or {})
        evaluation = experiment.run(
            pipeline,
            probe_seconds,
            target_far,
            max_far,
            live=live,
            in_service=in_service,
            presence=presence,
        )
    return Evaluation(summarise(evaluation), evaluation.scores)


def _protocol_of(given: Any) -> Protocol:
    sources, rows = {}, []
    for position, cells in enumerate(given if isinstance(given, Iterable) else [given]):
        if not isinstance(cells, tuple | list) or len(cells) != 4 or cells[3] not in ROLES:
            raise InvalidRequest(
                "A protocol is a path, or rows of (recording, person, session, role), where a "
                f"role is one of {', '.join(ROLES)}. Row {position} is not."
            )
        source, person, session, role = cells
        path = Path(name_of(source, position))
        sources[path] = source
        rows.append(Row(path, str(as_label(person)), as_session(session), role))

    def read(path: Path, hints: Hints, layout: Sequence[str] | None) -> Recording:
        return as_recording(sources[path], layout, hints)

    protocol = Protocol("recordings in memory", Path(), tuple(rows), read=read)
    if not protocol.people("enroll") & protocol.people("probe"):
        raise InvalidRequest("Nobody has both an enroll and a probe recording.")
    return protocol
