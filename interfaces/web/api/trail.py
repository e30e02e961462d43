"""The trail of changes to users, roles and policy, and what follows from it."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from interfaces.web.access.roles import OVERSEERS
from interfaces.web.api.callers import NoParameters, OnSite, token_of
from interfaces.web.api.schemas import FLAG, TEXT, WHOLE, answers, columns, list_of, record
from interfaces.web.approvals import policy
from interfaces.web.problems import Json
from interfaces.web.reading import Parameters
from interfaces.web.rights import ApproverSpell, approvers_on
from interfaces.web.trail import TrailLine
from ledger.values import Day
from projections.declaration import plain_row

router = APIRouter(tags=["Users and policy"], dependencies=[token_of(OVERSEERS)])
_LINES = record({"rows": list_of(record(columns(TrailLine))), "last": WHOLE, "next": TEXT})
_APPROVERS = record({"day": TEXT, "rows": list_of(record(columns(ApproverSpell))), "notes": list_of(TEXT)})
_NEED = record({"command": TEXT, "approval": {"enum": list(policy.ApprovalNeed)}, "gap": FLAG})


class TrailFeed(Parameters):
    after: int = Field(0, ge=0, le=10**15, description="The number of the last line that you have")
    limit: int = Field(100, ge=1, le=1000)


class DayAsked(Parameters):
    on: Day = Field(description="The day, in the rulebook's zone")


@router.get("/trail", responses={200: answers(_LINES, "Lines in the order written")})
def read_trail(site: OnSite, asked: Annotated[TrailFeed, Query()]) -> Json:
    """The trail's lines after a number. Ask for `next` to go on; `last` is the number of its last line."""
    lines = site.trail.lines(after=asked.after, limit=asked.limit)
    onward = f"/api/v1/trail?after={lines[-1].line if lines else asked.after}&limit={asked.limit}"
    return Json({"rows": list(map(plain_row, lines)), "last": site.trail.head().line, "next": onward})


@router.get("/approvers", responses={200: answers(_APPROVERS, "`notes` say what the trail cannot vouch for")})
def list_approvers(site: OnSite, asked: Annotated[DayAsked, Query()]) -> Json:
    """Who could approve at any moment of a day."""
    found = approvers_on(site.trail, asked.on)
    return Json({"day": str(found.day), "rows": list(map(plain_row, found.rows)), "notes": found.notes})


@router.get("/policy", responses={200: answers(record({"rows": list_of(_NEED)}), "A row for each command")})
def read_policy(site: OnSite, _: NoParameters) -> Json:
    """Which commands need a second person. A `gap` is where a new book would ask for more."""
    gaps = policy.gaps(site.book)
    rows: list[dict[str, Any]] = [
        {"command": name, "approval": need, "gap": name in gaps}
        for name, need in sorted(policy.in_force(site.book).items())
    ]
    return Json({"rows": rows})
