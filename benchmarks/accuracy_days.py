"""A gallery in service, with its days played in several orders."""

from dataclasses import replace

from core.evaluation.experiment import Experiment
from core.evaluation.protocol import Protocol, Row
from core.evaluation.summary import Summary, summarise
from core.recognition.pipeline import Pipeline


def measure_days(experiment: Experiment, turn: int) -> Summary:
    """As `eegauth evaluate --in-service --live`, on the protocol after so many turns."""
    turned = Experiment(rotated(experiment.protocol, turn), experiment.channels)
    return summarise(turned.run(Pipeline(turned.channels), live=True, in_service=True))


def rotated(protocol: Protocol, turn: int) -> Protocol:
    """Each person's days go round in a circle: the first enrolls and trains, and the rest probe."""
    users = protocol.people("enroll", "probe")
    others = [row for row in protocol.with_role("background") if row.person not in users]
    own: list[Row] = []
    for person in sorted(users):
        rows = [row for row in protocol.with_role("enroll", "probe") if row.person == person]
        days = sorted({row.session or "" for row in rows})
        for row in rows:
            place = (days.index(row.session or "") - turn) % len(days)
            role = "probe" if place else "enroll"
            session = f"{place} {row.session}" if turn else row.session
            own.append(replace(row, role=role, session=session))
    trained = [replace(row, role="background") for row in own if others and row.role == "enroll"]
    return replace(protocol, rows=(*others, *trained, *own))
