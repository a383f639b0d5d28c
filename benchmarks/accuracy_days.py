"""Error against days of enrollment: the same probes, with each day probing in turn."""

from dataclasses import replace

import numpy as np

from core.common import metrics
from core.evaluation.experiment import Experiment
from core.evaluation.protocol import Protocol, Row
from core.evaluation.summary import Summary
from core.recognition.pipeline import Pipeline


def measure_days(experiment: Experiment, n_days: int, out_of: int) -> Summary:
    """The mean rates over the turns, each of which trains its own model."""
    rates = []
    for turn in range(out_of):
        protocol = rotated(experiment.protocol, n_days, out_of, turn)
        evaluation = Experiment(protocol, experiment.channels).run(Pipeline(experiment.channels))
        kinds = evaluation.scores.genuine, evaluation.scores.impostor
        rates.append(
            [metrics.eer(*kinds), *metrics.error_rates(*kinds, evaluation.calibration.threshold)]
        )
    return dict(zip(("eer", "far", "frr"), np.mean(rates, axis=0).tolist(), strict=True))


def rotated(protocol: Protocol, n_days: int, out_of: int, turn: int) -> Protocol:
    """Of each person's first `out_of` days one probes, and the next `n_days` in a circle enroll.

    The model is trained on the enrollments and the other background people, as on a server.
    """
    users = protocol.people("enroll", "probe")
    others = [row for row in protocol.with_role("background") if row.person not in users]
    enrollments: list[Row] = []
    probes: list[Row] = []
    for person in sorted(users):
        own = [row for row in protocol.with_role("enroll", "probe") if row.person == person]
        days = sorted({row.session or "" for row in own})[:out_of]
        if len(days) == out_of:
            probed, *enrolled = (days[turn:] + days[:turn])[: 1 + n_days]
            enrollments += [replace(row, role="enroll") for row in own if row.session in enrolled]
            probes += [replace(row, role="probe") for row in own if row.session == probed]
    background = others + [replace(row, role="background") for row in enrollments]
    return replace(protocol, rows=(*background, *enrollments, *probes))
