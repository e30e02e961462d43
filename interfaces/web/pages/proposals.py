"""The second pair of eyes."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from fastapi import APIRouter, Response

from interfaces.web.access.roles import Role
from interfaces.web.answers import tabulate
from interfaces.web.approvals.grounds import GivenInput, Grounds
from interfaces.web.approvals.policy import gaps
from interfaces.web.approvals.proposals import Proposal
from interfaces.web.approvals.submission import file_in
from interfaces.web.approvals.titles import title_of, title_of_file
from interfaces.web.approvals.totals import TotalMoved, totals_moved
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.page import ForApprovers, ForOverseers, ForTreasury, Page, see
from interfaces.web.pages.previews import preview_of, rows_table
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.workings import nowhere
from interfaces.web.steps.papers import notices_by_kind
from ledger import Receipt, Refusal

router = APIRouter()


class Stakes(NamedTuple):
    """What an approver is shown beyond the preview. `alone` leaves out what `inputs` has."""

    totals: Grid
    inputs: Grid
    alone: Grid


@router.get("/proposals")
def proposals(page: ForOverseers) -> Response:
    every = page.site.desk.proposals.latest()
    waiting = [each for each in reversed(every) if each.is_open]
    decided = [each for each in every if not each.is_open]
    return page.render(
        "proposals.html",
        "Approvals",
        open=proposals_table(page, "waiting", waiting),
        gaps=gaps(page.site.book),
        decided=proposals_table(page, "decided", decided, "last_entry"),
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


def _title(page: Page, proposal: Proposal) -> str:
    if file := file_in(proposal.summary):
        return title_of_file(*file)
    return title_of(page.site.desk.proposals.submission(proposal), page.history.state)


def proposals_table(page: Page, key: str, proposals: Iterable[Proposal], *hide: str) -> Grid:
    answer = tabulate(key, Proposal, proposals, page.history)
    return page.table(key, answer, hide=["effect", *hide], words={"summary": partial(_title, page)})


def _stakes(page: Page, preview: Receipt) -> Stakes:
    book = page.site.book
    history = page.history
    totals = list(totals_moved(book, preview))
    if preview.changes and all(row.parties == 1 for row in totals):  # the changes say the same, with the party's name
        totals = []
    grounds = Grounds(book, history.state, preview)
    inputs = grounds.inputs()
    alone = [line for line in grounds.recorded_alone() if line not in inputs]
    return Stakes(
        page.table("totals", tabulate("totals", TotalMoved, totals, history), sortable=False, leads=nowhere),
        page.table("inputs", tabulate("inputs", GivenInput, inputs, history), sortable=False),
        page.table("alone", tabulate("alone", GivenInput, alone, history), sortable=False),
    )


def _review(page: Page, number: int, refusal: Refusal | None = None, reason: str = "") -> Response:
    found = page.site.desk.review(number)
    page.path = f"/proposals/{number}"
    own = found.proposal.proposer == page.user.name
    if page.query.get("done") != found.proposal.status:  # the page is reloaded, and the news is out of date
        page.query.pop("done", None)
    return page.render(
        "proposal.html",
        title_of(found.submission, page.history.state),
        refusal,
        review=found,
        rows=rows_table(page, found.submission),
        preview=found.preview and preview_of(page, found.preview),
        stakes=found.preview and _stakes(page, found.preview),
        notices=notices_by_kind(found.submission.rows),
        own=own,
        may_approve=page.user.role is Role.approver and not own,
        reason=reason,
    )
