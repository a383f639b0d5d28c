"""Metrics about models."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import get_args

from prometheus_client import Metric
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.platform.db.engine import UNREACHABLE, Database
from app.records.galleries.tables import Gallery
from app.records.models.figures import judgement
from app.records.models.tables import Status, StoredModel
from app.records.people.tables import Person
from core.recognition.calibration.grading import Grade


class ModelGauges(Collector):
    """Read from the database, because training runs in whichever process claimed it."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def collect(self) -> Iterator[Metric]:
        by_status = select(StoredModel.status, func.count()).group_by(StoredModel.status)
        last_duration = (
            select(StoredModel.finished_at - StoredModel.started_at)
            .where(StoredModel.status == Status.READY)
            .order_by(StoredModel.finished_at.desc())
            .limit(1)
        )
        with suppress(*UNREACHABLE), self._db.read() as session:
            counts = dict(session.execute(by_status).all())
            runs = GaugeMetricFamily("eegauth_training_runs", "Kept runs.", labels=["status"])
            for status in Status:
                runs.add_metric([status], counts.get(status, 0))
            yield runs
            if (seconds := session.scalar(last_duration)) is not None:
                yield GaugeMetricFamily(
                    "eegauth_training_seconds", "Length of the last successful run.", seconds
                )
            yield _grades(session)
            damaged = select(func.count()).where(Person.damaged.is_not(None))
            yield GaugeMetricFamily(
                "eegauth_damaged_people", "People with rows set aside.", session.scalar(damaged)
            )


def _grades(session: Session) -> Metric:
    """Counted, because /metrics takes no key and galleries' names are not public."""
    active = select(Gallery, StoredModel).join(StoredModel, StoredModel.id == Gallery.active_model)
    counts = Counter(judgement(gallery, row)[0] for gallery, row in session.execute(active))
    grades = GaugeMetricFamily("eegauth_active_models", "Models in use.", labels=["grade"])
    for grade in get_args(Grade):
        grades.add_metric([grade], counts[grade])
    return grades
