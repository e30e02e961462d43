"""For a load balancer. These need no token, and so say nothing about the book."""

from fastapi import APIRouter

from interfaces.web.api.callers import OnSite
from interfaces.web.api.schemas import TEXT, answers, record
from interfaces.web.problems import Json

router = APIRouter(tags=["Probes"], responses={200: answers(record({"status": TEXT}), "It is")})


@router.get("/health")
async def health() -> Json:
    """The process is alive."""
    return Json({"status": "ok"})


@router.get("/ready")
def ready(site: OnSite) -> Json:
    """The book's last entry can be read."""
    site.book.log.entry(site.book.log.head().number)
    return Json({"status": "ready"})
