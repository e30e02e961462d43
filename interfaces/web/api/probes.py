"""For a load balancer and for monitoring. The probes need no token, and so say nothing about the book."""

from fastapi import APIRouter, Response

from interfaces.web.access.roles import OVERSEERS
from interfaces.web.access.scopes import TokenScope
from interfaces.web.api.callers import NoParameters, OnSite, token_of
from interfaces.web.api.schemas import TEXT, answers, record
from interfaces.web.metrics import MEDIA_TYPE
from interfaces.web.problems import Json

router = APIRouter(tags=["Probes"])
_IT_IS = answers(record({"status": TEXT}), "It is")


@router.get("/health", responses={200: _IT_IS})
@router.head("/health", include_in_schema=False)
async def health() -> Json:
    """The process is alive."""
    return Json({"status": "ok"})


@router.get("/ready", responses={200: _IT_IS})
@router.head("/ready", include_in_schema=False)
def ready(site: OnSite) -> Json:
    """The book's last entry can be read."""
    site.book.log.entry(site.book.log.head().number)
    return Json({"status": "ready"})


@router.get(
    "/metrics",
    dependencies=[token_of(OVERSEERS, TokenScope.metrics)],
    response_class=Response,
    responses={200: answers(TEXT, "In Prometheus's text format", "text/plain")},
)
def metrics(site: OnSite, _: NoParameters) -> Response:
    """Counts of requests, entries, waiting proposals and failed sign-ins. No amount and no name is among them."""
    return Response(site.metrics.text(), media_type=MEDIA_TYPE)
