"""Downloading the files that are kept with entries. Members cannot."""

from fastapi import APIRouter, Response

from interfaces.web.access.roles import OVERSEERS
from interfaces.web.api.callers import NoParameters, OnSite, token_of
from interfaces.web.api.schemas import files
from interfaces.web.evidence import download_of

router = APIRouter(tags=["Audit and documents"])


@router.get(
    "/files/{id}",
    dependencies=[token_of(OVERSEERS)],
    response_class=Response,
    responses={200: files("The file, checked against its hash", "application/octet-stream")},
)
def kept_file(site: OnSite, _: NoParameters, id: str) -> Response:
    """A file by its `id` or `hash`, as the view `evidence` gives them."""
    return download_of(site.book.history().file(id))
