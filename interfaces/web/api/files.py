"""Checking the book, taking it away, and its documents."""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Response
from pydantic import Field
from starlette.responses import StreamingResponse

from interfaces.web.access.roles import OVERSEERS
from interfaces.web.api.callers import Anyone, NoParameters, OnSite, Overseer, token_of
from interfaces.web.api.schemas import FLAG, TEXT, WHOLE, answers, columns, files, list_of, record
from interfaces.web.documents import PDF, ZIP, notice_file, notice_zip, report_file
from interfaces.web.downloads import export_file
from interfaces.web.reading import Moment, Reader
from ledger.values import Name
from projections.notices import KINDS
from projections.verification.conformance.differences import DifferingEntry
from projections.verification.integrity.verdict import OutsideTimes
from projections.verification.outcomes import FailedCheck

router = APIRouter(tags=["Audit and documents"])
LINES_SENT = 1000  # at a time, since each piece of a streamed answer costs a change of thread
_MATCHES = {"type": ["boolean", "null"], "description": "Null if there is no such checkpoint"}
_BY_CHECK = {"type": "object", "additionalProperties": TEXT}
_REPORT = record(
    {
        "ok": FLAG,
        "entry": WHOLE,
        "hash": TEXT,
        "integrity": record(
            {"ok": FLAG, "entry": WHOLE, "checkpoint_matches": _MATCHES, "export_checkpoint_matches": _MATCHES}
        ),
        "conformance": record({"ok": FLAG, "complete": FLAG, "differing": WHOLE}),
        "passed": _BY_CHECK,
        "skipped": _BY_CHECK,
        "findings": list_of(record(columns(FailedCheck))),
        "notes": list_of(TEXT),
        "outside_times": list_of(record(columns(OutsideTimes))),
        "differences": list_of(record(columns(DifferingEntry))),
    }
)


@router.get("/verification", dependencies=[token_of(OVERSEERS)], responses={200: answers(_REPORT, "See `ok`")})
def verify_book(site: OnSite, _: NoParameters) -> Response:
    """The two verdicts, integrity and conformance, with every entry that differs. It takes as long as `dfl verify`."""
    report = site.verifications.verify()
    return StreamingResponse(_in_pieces(report.json_lines()), media_type="application/json")


def _in_pieces(lines: Iterator[str]) -> Iterator[str]:
    while piece := "".join(f"{line}\n" for line in islice(lines, LINES_SENT)):
        yield piece


@router.get(
    "/export",
    dependencies=[token_of(OVERSEERS)],
    response_class=Response,
    responses={200: files("For `dfl replay`", ZIP)},
)
def export_book(site: OnSite, _: NoParameters) -> Response:
    """Every entry, with an unsigned checkpoint."""
    return export_file(site.book)


class NoticeAsked(Moment):
    member: Name | None = Field(None, description="A member's own token needs none")
    since: Name | None = Field(None, description="Cover all from this time on, not only the latest occasion")
    format: Literal["pdf", "zip"] = Field("pdf", description="A zip has every member's notice and the list of them")


class ReportAsked(Moment):
    defaulter: Name


@router.get("/notices/{kind}", response_class=Response, responses={200: files("One notice, or all", PDF, ZIP)})
def notice(
    user: Anyone,
    site: OnSite,
    kind: Annotated[str, Path(json_schema_extra={"enum": list(KINDS)})],
    asked: Annotated[NoticeAsked, Query()],
) -> Response:
    """A notice to one member, or for staff those to all members."""
    file = notice_zip if asked.format == "zip" else notice_file
    return file(Reader(site.book, user, asked), kind, asked.member, asked.since)


@router.get("/report", response_class=Response, responses={200: files("The report", PDF)})
def report(user: Overseer, site: OnSite, asked: Annotated[ReportAsked, Query()]) -> Response:
    """The report on one default, for the board and the regulator."""
    return report_file(Reader(site.book, user, asked), asked.defaulter)
