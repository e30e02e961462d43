"""A drill's clock, its end and its report. Only the server of a practice book has them."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from interfaces.web.access.roles import EVERYONE, OVERSEERS
from interfaces.web.api.callers import NoParameters, OnSite, Treasurer, token_of
from interfaces.web.api.schemas import (
    FLAG,
    TEXT,
    WHOLE,
    answers,
    columns,
    list_of,
    record,
    table,
    table_or_file,
)
from interfaces.web.documents import PDF
from interfaces.web.downloads import download, table_file
from interfaces.web.drills.paper import drill_pdf
from interfaces.web.drills.report import DrillReport, PersonInDrill, ReportedStep
from interfaces.web.problems import Json
from interfaces.web.reading import Parameters
from ledger import Book, drills
from projections.declaration import plain_row

router = APIRouter(tags=["Drills"])
_CLOCK = answers(record({"name": TEXT, "clock": TEXT, "ended": FLAG, "entry": WHOLE}), "The drill, as it now stands")
_STEPS = table(ReportedStep, people=list_of(record(columns(PersonInDrill))))
_REPORT = table_or_file(_STEPS, "The steps, with the drill's facts as `notes`", PDF)


class DrillRemark(Parameters):
    reason: str | None = Field(None, description="A remark for the report")


class ClockMove(DrillRemark):
    to: str | None = Field(None, description="The time to move to; a date alone is its first instant")
    days: int = Field(0, ge=0, le=10**6, description="Calendar days to move on by")
    hours: int = Field(0, ge=0, le=10**6, description="Hours to move on by")
    after: int | None = Field(
        None, ge=1, le=10**15, description="The `entry` that you last saw: refuse if the clock has been moved since"
    )


class ReportFormat(Parameters):
    format: Literal["json", "csv", "excel-csv", "xlsx", "pdf"] = "json"


@router.get("/drill", dependencies=[token_of(EVERYONE)], responses={200: _CLOCK})
def read_clock(site: OnSite, _: NoParameters) -> Json:
    """The drill's name, what its clock shows, and whether it has ended."""
    return _standing(site.book)


@router.post("/drill/clock", responses={200: _CLOCK})
def move_clock(user: Treasurer, site: OnSite, move: Annotated[ClockMove, Query()]) -> Json:
    """Move the clock on, either `to` a time or by `days` and `hours`. It needs no second person."""
    to = drills.time_or_span(move.to, move.days, move.hours)
    drills.move_clock(site.book, to, reason=move.reason, actor=user.name, after=move.after)
    return _standing(site.book)


@router.post("/drill/end", responses={200: _CLOCK})
def end_drill(user: Treasurer, site: OnSite, remark: Annotated[DrillRemark, Query()]) -> Json:
    """Stop the clock for good. The book can still be read, and takes no further entry."""
    drills.end_drill(site.book, reason=remark.reason, actor=user.name)
    return _standing(site.book)


@router.get("/drill/report", dependencies=[token_of(OVERSEERS)], responses={200: _REPORT})
def drill_report(site: OnSite, asked: Annotated[ReportFormat, Query()]) -> Response:
    """Who did what, and how long each step took in real time."""
    report = DrillReport(site.book)
    if asked.format == "pdf":
        return download(drill_pdf(report), "report.pdf", PDF)
    if asked.format != "json":
        return table_file(report.answer(), asked.format)
    return Json(report.answer().content() | {"people": list(map(plain_row, report.people()))})


def _standing(book: Book) -> Json:
    name = drills.require_drill(book).name
    now = book.history()
    clock = now.as_of.astimezone(book.zone).isoformat()
    return Json({"name": name, "clock": clock, "ended": drills.has_ended(book), "entry": now.entry})
