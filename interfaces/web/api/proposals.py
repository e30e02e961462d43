"""Reading proposals, and deciding them."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from interfaces.web.access.roles import APPROVERS, TREASURY, User
from interfaces.web.access.scopes import TokenScope
from interfaces.web.api.callers import (
    JsonBody,
    NoParameters,
    OnSite,
    Overseer,
    token_of,
)
from interfaces.web.api.schemas import TEXT, answers, list_of, named, record, takes_only
from interfaces.web.api.submitting import outcome_content, shown_receipt
from interfaces.web.approvals.grounds import Grounds
from interfaces.web.approvals.proposals import Status
from interfaces.web.approvals.submission import cells_of
from interfaces.web.approvals.titles import title_of
from interfaces.web.approvals.totals import totals_moved
from interfaces.web.problems import Json, problem_content
from interfaces.web.reading import Parameters
from ledger import Refusal
from projections.declaration import plain_row

router = APIRouter(tags=["Recording"])
Decider = Annotated[User, token_of(TREASURY, TokenScope.submit, TokenScope.approve)]


class Listing(Parameters):
    status: Status | None = None
    before: int = Field(10**15, ge=1, le=10**15, description="Only proposals with a lower number")
    limit: int = Field(100, ge=1, le=1000)


@router.get("/proposals", responses={200: answers(record({"rows": list_of(named("Proposal"))}, next=TEXT), "A page")})
def list_proposals(user: Overseer, site: OnSite, asked: Annotated[Listing, Query()]) -> Json:
    """Every proposal, with its outcome, newest first."""
    found = site.desk.proposals.latest(asked.limit + 1, before=asked.before, status=asked.status)
    content: dict[str, Any] = {"rows": [plain_row(proposal) for proposal in found[: asked.limit]]}
    if len(found) > asked.limit:
        status = f"&status={asked.status}" if asked.status else ""
        content["next"] = f"/api/v1/proposals?before={found[-2].proposal}&limit={asked.limit}{status}"
    return Json(content)


@router.get("/proposals/{number}", responses={200: answers(named("Review"), "The proposal")})
def review_proposal(user: Overseer, _: NoParameters, site: OnSite, number: int) -> Json:
    """A proposal's rows and, while it is open, the effect that approving it would have now."""
    review = site.desk.review(number)
    content = plain_row(review.proposal) | {"rows": list(map(cells_of, review.submission.rows))}
    content |= {"restate": review.submission.restate, "changed": review.changed, "note": review.submission.note}
    state = site.book.history().state
    content["title"] = title_of(review.submission, state)
    if review.preview:
        grounds = Grounds(site.book, state, review.preview)
        content["preview"] = shown_receipt(site, user, review.preview)
        content["totals"] = list(map(plain_row, totals_moved(site.book, review.preview)))
        content["inputs"] = list(map(plain_row, grounds.inputs()))
        content["recorded_alone"] = list(map(plain_row, grounds.recorded_alone()))
    return Json(content | ({"refusal": problem_content(review.refusal)} if review.refusal else {}))


@router.post(
    "/proposals/{number}/approve",
    responses={200: answers(named("Receipt"), "Recorded, with both names")},
    openapi_extra=takes_only({}, effect=TEXT),
)
def approve_proposal(
    user: Annotated[User, token_of(APPROVERS)], _: NoParameters, site: OnSite, number: int, body: JsonBody
) -> Json:
    """Give the `effect` of the preview that you saw. Without it, the effect must still be the one proposed."""
    return Json(outcome_content(site, user, site.desk.approve(user, number, _only(body, "effect"))))


@router.post(
    "/proposals/{number}/reject",
    responses={200: answers(named("Proposal"), "Rejected or withdrawn")},
    openapi_extra=takes_only({}, reason=TEXT),
)
def reject_proposal(user: Decider, _: NoParameters, site: OnSite, number: int, body: JsonBody) -> Json:
    """An approver rejects a proposal, and gives a `reason`. Its proposer withdraws it."""
    return Json(plain_row(site.desk.reject(user, number, _only(body, "reason"))))


def _only(body: dict[str, Any], field: str) -> str | None:
    value = body.get(field)
    if body.keys() - {field} or not isinstance(value, str | None):
        raise Refusal("field-is-invalid", f"the body takes only {field}, as text", field=field)
    return value
