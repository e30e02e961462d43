"""For a load balancer. These need no token, and so say nothing about the book."""

from fastapi import APIRouter

from interfaces.web.api.callers import OnSite
from interfaces.web.api.schemas import TEXT, answers, record
from interfaces.web.guard import log
from interfaces.web.problems import Json
from ledger import StoreFault

router = APIRouter(tags=["Probes"], responses={200: answers(record({"status": TEXT}), "It is")})


@router.get("/health")
async def health() -> Json:
    """The process is alive."""
    return Json({"status": "ok"})


@router.get("/ready")
def ready(site: OnSite) -> Json:
    """The book's last entry can be read."""
    try:
        site.book.log.entry(site.book.log.head().number)
    except StoreFault as fault:
        log.error("not ready", extra={"fields": {"error": fault.sentence()}})
        raise
    return Json({"status": "ready"})
