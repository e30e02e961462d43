"""Checking the book, taking it away, and its documents."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from pydantic import Field

from interfaces.web.access.roles import EVERYONE, OVERSEERS, User
from interfaces.web.api.callers import NoParameters, OnSite, token_of
from interfaces.web.api.schemas import BINARY, FLAG, TEXT, WHOLE, answers, list_of, record
from interfaces.web.documents import PDF, notice_file, report_file
from interfaces.web.downloads import export_file
from interfaces.web.problems import Json
from interfaces.web.reading import Moment, Reader
from ledger.values import Name
from projections.notices import KINDS
from projections.verification import verify

router = APIRouter(tags=["Audit and documents"])
_FINDING = record({"check": TEXT, "entry": WHOLE, "message": TEXT})
_REPORT = record({"ok": FLAG, "entry": WHOLE, "hash": TEXT, "findings": list_of(_FINDING)}, passed={}, notes={})


@router.get("/verification", dependencies=[token_of(OVERSEERS)], responses={200: answers(_REPORT, "See `ok`")})
def verify_book(site: OnSite, _: NoParameters) -> Json:
    """Check the chain, and decide every command again. It takes as long as `dfl verify`."""
    return Json(verify(site.book).content())


@router.get(
    "/export",
    dependencies=[token_of(OVERSEERS)],
    response_class=Response,
    responses={200: answers(BINARY, "For `dfl replay`", "application/zip")},
)
def export_book(site: OnSite, _: NoParameters) -> Response:
    """Every entry, with an unsigned checkpoint."""
    return export_file(site.book)


class NoticeAsked(Moment):
    member: Name | None = Field(None, description="A member's own token needs none")
    since: Name | None = Field(None, description="Cover all from this time on, not only the latest occasion")


class ReportAsked(Moment):
    defaulter: Name


@router.get("/notices/{kind}", response_class=Response, responses={200: answers(BINARY, "The notice", PDF)})
def notice(
    user: Annotated[User, token_of(EVERYONE)],
    site: OnSite,
    kind: Annotated[str, Path(json_schema_extra={"enum": list(KINDS)})],
    asked: Annotated[NoticeAsked, Query()],
) -> Response:
    """A notice to one member."""
    return notice_file(Reader(site.book, user, asked), kind, asked.member, asked.since)


@router.get("/report", response_class=Response, responses={200: answers(BINARY, "The report", PDF)})
def report(
    user: Annotated[User, token_of(OVERSEERS)], site: OnSite, asked: Annotated[ReportAsked, Query()]
) -> Response:
    """The report on one default, for the board and the regulator."""
    return report_file(Reader(site.book, user, asked), asked.defaulter)
