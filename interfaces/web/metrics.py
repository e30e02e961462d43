"""Prometheus metrics. They count requests, entries and proposals, and hold no amount and nobody's name."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from interfaces.web.approvals.proposals import Proposals
from interfaces.web.trail import Trail, TrailAction
from ledger.instants import from_micros
from ledger.release import RELEASE

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
SECONDS = (0.025, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)
_METHODS = ("GET", "HEAD", "POST")


class StoreFigures(Collector):
    """Read from the database when asked, and so the same on every server."""

    def __init__(self, trail: Trail, proposals: Proposals) -> None:
        self._trail = trail
        self._proposals = proposals

    def collect(self) -> Iterator[Metric]:
        head = self._trail.book.log.head()
        recorded = from_micros(head.recorded).timestamp()
        oldest = self._proposals.oldest_open()
        waited = (self._trail.clock() - oldest).total_seconds() if oldest else 0
        failures = self._trail.count(TrailAction.sign_in_failed)
        release = GaugeMetricFamily("dfl_release_info", "The release that this server runs", labels=["release"])
        release.add_metric([RELEASE], 1)
        yield release
        yield GaugeMetricFamily("dfl_entries", "The number of the book's last entry", head.number)
        yield GaugeMetricFamily("dfl_last_entry_timestamp_seconds", "When it was recorded", recorded)
        yield GaugeMetricFamily("dfl_proposals_waiting", "Proposals to be decided", self._proposals.count_open())
        yield GaugeMetricFamily("dfl_oldest_proposal_age_seconds", "How long the oldest has waited", waited)
        yield CounterMetricFamily("dfl_failed_sign_ins", "Failed sign-ins in the trail", failures)


class ServerMetrics:
    def __init__(self, trail: Trail, proposals: Proposals) -> None:
        self._registry = CollectorRegistry()
        self._registry.register(StoreFigures(trail, proposals))
        self._requests = Counter(
            "dfl_requests", "Requests answered", ["method", "route", "status"], registry=self._registry
        )
        self._seconds = Histogram(
            "dfl_request_duration_seconds", "The time to answer", ["route"], buckets=SECONDS, registry=self._registry
        )
        self.failed_mails = Counter(
            "dfl_failed_mails", "Mails to approvers that did not reach them all", registry=self._registry
        )

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        """`route` is a route's pattern and never the address that was asked for, which may hold anything."""
        self._requests.labels(method if method in _METHODS else "other", route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def text(self) -> bytes:
        return generate_latest(self._registry)
