"""The second pair of eyes."""

from fastapi import APIRouter, Response

from interfaces.web.access.roles import Role
from interfaces.web.answers import tabulate
from interfaces.web.approvals.proposals import Proposal
from interfaces.web.pages.page import ForApprovers, ForOverseers, ForTreasury, Page, see
from interfaces.web.pages.previews import preview_of, rows_table
from interfaces.web.pages.sessions import Form, typed
from ledger import Refusal

router = APIRouter()


@router.get("/proposals")
def proposals(page: ForOverseers) -> Response:
    every = page.site.desk.proposals.latest()
    waiting = tabulate("waiting", Proposal, [each for each in reversed(every) if each.is_open], page.history)
    decided = tabulate("decided", Proposal, [each for each in every if not each.is_open], page.history)
    return page.render(
        "proposals.html",
        "Approvals",
        open=page.table("waiting", waiting, hide=["effect"]),
        decided=page.table("decided", decided, hide=["effect", "last_entry"]),
    )


@router.get("/proposals/{number}")
def review(page: ForOverseers, number: int) -> Response:
    return _review(page, number, reason=page.options.get("reason", ""))


@router.post("/proposals/{number}/approve")
def approve(page: ForApprovers, number: int, form: Form) -> Response:
    try:
        page.site.desk.approve(page.user, number, typed(form).get("effect"))
    except Refusal as refusal:
        return _review(page, number, refusal)
    return see(f"/proposals/{number}?done=approved")


@router.post("/proposals/{number}/reject")
def reject(page: ForTreasury, number: int, form: Form) -> Response:
    reason = typed(form).get("reason", "").strip()
    try:
        closed = page.site.desk.reject(page.user, number, reason)
    except Refusal as refusal:
        return _review(page, number, refusal, reason)
    return see(f"/proposals/{number}?done={closed.status}")


def _review(page: Page, number: int, refusal: Refusal | None = None, reason: str = "") -> Response:
    found = page.site.desk.review(number)
    page.path = f"/proposals/{number}"
    own = found.proposal.proposer == page.user.name
    if page.query.get("done") != found.proposal.status:  # the page is reloaded, and the news is out of date
        page.query.pop("done", None)
    return page.render(
        "proposal.html",
        f"Proposal {number}",
        refusal,
        review=found,
        rows=rows_table(page, found.submission),
        preview=found.preview and preview_of(page, found.preview),
        own=own,
        may_approve=page.user.role is Role.approver and not own,
        reason=reason,
    )
