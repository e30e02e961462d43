"""Running a drill: its clock, its end and its report. On a real book, how to start one."""

import re
from collections.abc import Mapping
from datetime import timedelta

from fastapi import APIRouter, Response

from interfaces.web.answers import tabulate
from interfaces.web.documents import PDF
from interfaces.web.downloads import download
from interfaces.web.drills.paper import drill_pdf
from interfaces.web.drills.report import DrillReport, PersonInDrill
from interfaces.web.pages.page import ForOverseers, ForTreasury, Page, see
from interfaces.web.pages.sessions import Form, typed
from ledger import Refusal, drills

router = APIRouter()
JUMPS = {"1 hour": timedelta(hours=1), **{f"{n} day{'s' * (n > 1)}": timedelta(days=n) for n in (1, 7, 30, 90)}}


@router.get("/drill")
def drill(page: ForOverseers) -> Response:
    if not page.site.book.drill:
        return page.render("rehearsing.html", "Rehearse a default")
    return _drill(page, {})


@router.get("/drill/report.pdf")
def drill_report(page: ForOverseers) -> Response:
    return download(drill_pdf(DrillReport(page.site.book)), "report.pdf", PDF)


@router.post("/drill")
def run_drill(page: ForTreasury, form: Form) -> Response:
    """Neither step needs a second person, since neither is part of what is rehearsed."""
    drills.require_drill(page.site.book)
    given = typed(form)
    try:
        return _end(page, given) if given.get("action") == "end" else _move(page, given)
    except Refusal as refusal:
        return _drill(page, given, refusal)


def _move(page: Page, given: Mapping[str, str]) -> Response:
    seen = given.get("seen", "")
    if not re.fullmatch("[0-9]{1,15}", seen):
        raise Refusal("form-has-expired", "this form does not say what the clock showed, so it was not taken")
    to = JUMPS.get(given.get("by", "")) or given.get("to", "")
    drills.move_clock(page.site.book, to, actor=page.user.name, after=int(seen))
    return see("/drill?done=clock")


def _end(page: Page, given: Mapping[str, str]) -> Response:
    if not given.get("sure"):
        raise Refusal("field-is-invalid", "tick the box to end the drill", field="sure")
    drills.end_drill(page.site.book, reason=given.get("reason", "").strip() or None, actor=page.user.name)
    return see("/drill?done=ended")


def _drill(page: Page, given: Mapping[str, str], refusal: Refusal | None = None) -> Response:
    report = DrillReport(page.site.book)
    people = tabulate("drill-people", PersonInDrill, report.people(), report.history)
    return page.render(
        "drill.html",
        "Drill report" if report.has_ended else "Drill",
        refusal,
        report=report,
        given=given,
        jumps=JUMPS,
        now=report.history.as_of.astimezone(page.site.book.zone),
        steps=page.table("steps", report.table(), hide=["took_seconds", "waited_seconds"], sortable=False),
        people=page.table("people", people, sortable=False),
    )
