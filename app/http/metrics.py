"""Prometheus metrics of one server."""

from collections.abc import Mapping
from http import HTTPMethod

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

BUCKETS_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 60)
_METHODS = frozenset(HTTPMethod)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "sublease_http_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=registry,
        )
        self._durations = Histogram(
            "sublease_http_request_duration_seconds",
            "Time to answer.",
            ["method", "route"],
            buckets=BUCKETS_SECONDS,
            registry=registry,
        )
        self._jobs = Gauge("sublease_jobs", "Stored jobs.", ["status"], registry=registry)
        self._workers = Gauge("sublease_workers", "Live workers.", registry=registry)
        self._database = Gauge(
            "sublease_database_up", "1 if it would accept a job.", registry=registry
        )
        self._series: dict[tuple[str, str, int], tuple[Counter, Histogram]] = {}

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"
        key = (method, route, status)
        if key not in self._series:
            self._series[key] = (
                self._requests.labels(method, route, status),
                self._durations.labels(method, route),
            )
        requests, durations = self._series[key]
        requests.inc()
        durations.observe(seconds)

    def render(self, jobs: Mapping[str, int], workers: int, *, database_up: bool) -> bytes:
        self._jobs.clear()
        for status, count in jobs.items():
            self._jobs.labels(status).set(count)
        self._workers.set(workers)
        self._database.set(database_up)
        return generate_latest(self._registry)
