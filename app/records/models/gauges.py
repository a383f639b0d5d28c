"""Metrics about models."""

from collections.abc import Iterator
from contextlib import suppress

from prometheus_client import Metric
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from app.platform.db.engine import UNREACHABLE, Database
from app.records.models.tables import Status, StoredModel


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
