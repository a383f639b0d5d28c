"""Prometheus metrics. Workers share theirs through PROMETHEUS_MULTIPROC_DIR."""

import os
from collections.abc import Iterator
from contextlib import suppress

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from app.db.engine import UNREACHABLE, Database
from app.models.tables import Status, StoredModel

_OWN = CollectorRegistry()

LATENCY = Histogram(
    "eegauth_request_seconds",
    "Time to answer a request.",
    ["route", "status"],
    buckets=(0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30),
    registry=_OWN,
)
DECISIONS = Counter(
    "eegauth_decisions", "Verifications and identifications.", ["action", "reason"], registry=_OWN
)
REFUSALS = Counter(
    "eegauth_refusals", "Recordings refused, by problem code.", ["action", "code"], registry=_OWN
)


class _Training(Collector):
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


def exposition(db: Database) -> bytes:
    registry = CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)
    else:
        registry.register(_OWN)
    registry.register(_Training(db))
    return generate_latest(registry)
