"""A default's figures, the waterfall and the calls, as one proposal."""

from typing import Annotated, Any
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query
from pydantic import Field

from interfaces.web.api.callers import JsonRows, OnSite, Treasurer
from interfaces.web.api.schemas import list_of, named, takes
from interfaces.web.api.submitting import SUBMITTED, RetryKey, Terms, submit
from interfaces.web.approvals.submission import Submission
from interfaces.web.problems import Json
from interfaces.web.steps.waterfall import WaterfallChoices, percent_in, with_what_follows
from ledger import Refusal, Row, parse_row
from ledger.commands import DeclareDefault, RecordCollateral, RecordLoss, SetRate

router = APIRouter(tags=["Recording"])
_FIGURES = (DeclareDefault, RecordLoss, RecordCollateral, SetRate)


class WaterfallTerms(Terms):
    realise: bool = Field(True, description="Run the waterfall")
    guarantees: bool = Field(True, description="Make the calls that the loss reaches")
    replenishment: bool = Field(True, description="Call on members to refill the fund")
    percent: str = Field("", description="Reset requirements to this percentage with the replenishment")


@router.post("/waterfall", responses=SUBMITTED, openapi_extra=takes(list_of(named("Command")), required=False))
def submit_waterfall(
    user: Treasurer,
    site: OnSite,
    body: JsonRows,
    terms: Annotated[WaterfallTerms, Query()],
    key: RetryKey = None,
) -> Json:
    """A declaration, losses, collateral and rates, with the steps that are then due, as one whole."""
    now = site.book.history()
    figures = [_figure(cells, site.book.zone, f"row {number}") for number, cells in enumerate(body, 1)]
    choices = WaterfallChoices(terms.realise, terms.guarantees, terms.replenishment, percent_in(now, terms.percent))
    if not (rows := with_what_follows(now, figures, choices)):
        raise Refusal("field-is-invalid", "give a figure; with those on record, none of the chosen steps is due")
    return submit(site, user, Submission(tuple(rows), terms.restate), terms, key)


def _figure(cells: dict[str, Any], zone: ZoneInfo, source: str) -> Row:
    """What is due is judged on the book as it is now, so a row with a time of its own is refused."""
    row = parse_row(cells, zone, source)
    if not isinstance(row.command, _FIGURES) or row.at:
        verbs = ", ".join(command.verb for command in _FIGURES)
        message = f"this takes only {verbs}, without at; send other rows to /imports"
        raise Refusal("field-is-invalid", message, field="at" if row.at else "command", source=source)
    return row
