"""Prometheus metrics. Workers share theirs through PROMETHEUS_MULTIPROC_DIR."""

import os

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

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


def exposition(stored: Collector) -> bytes:
    registry = CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)
    else:
        registry.register(_OWN)
    registry.register(stored)
    return generate_latest(registry)
