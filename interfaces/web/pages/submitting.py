"""From a form or an upload to the desk. Nothing is submitted that has not been previewed exactly as it stands."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from starlette.responses import RedirectResponse

from interfaces.web.approvals.desk import Outcome
from interfaces.web.approvals.submission import Submission
from interfaces.web.pages.page import Page, see
from interfaces.web.pages.previews import Preview, preview_of
from ledger import Receipt, Refusal
from ledger.receipts import RestatementNeeded

EDITED = "You changed the form after the preview. This is its effect as it now stands."
MOVED_ON = "The book moved on after the preview, and nothing was submitted. This is the effect now."


class Trial(NamedTuple):
    """What a form shows beside itself. With a `submission`, it can be submitted."""

    refusal: Refusal | None = None
    preview: Preview | None = None
    submission: Submission | None = None
    needs_approval: bool = False
    warning: str = ""


def preview_or_submit(page: Page, given: Mapping[str, str], read: Callable[[], Submission]) -> Trial | RedirectResponse:
    desk, warning = page.site.desk, ""
    try:
        submission = read()
        if given.get("action") == "submit":
            warning = MOVED_ON if given.get("previewed") == submission.digest() else EDITED
            if warning == MOVED_ON and (outcome := _submitted(page, submission, given.get("effect", ""))):
                return see(_onward(page, outcome))
        receipt = desk.preview(page.user, submission)
    except RestatementNeeded as needed:
        message = "this changes results that are already recorded, as shown; tick Restate to record them anew"
        changes = preview_of(page, Receipt(restated=list(needed.restated)))
        return Trial(Refusal(needed.name, message, field="restate"), changes)
    except Refusal as refusal:
        return Trial(refusal)
    return Trial(None, preview_of(page, receipt), submission, desk.needs_approval(page.user, receipt), warning)


def _submitted(page: Page, submission: Submission, effect: str) -> Outcome | None:
    """None if the effect is no longer the one previewed."""
    try:
        return page.site.desk.submit(page.user, submission, effect)
    except Refusal as refusal:
        if refusal.name == "effect-has-changed":
            return None
        raise


def _onward(page: Page, outcome: Outcome) -> str:
    receipt = outcome.receipt
    if outcome.proposal:
        return f"/proposals/{outcome.proposal.proposal}?done=pending"
    done = "recorded" if receipt.entries else "skipped"
    if page.is_member:
        return f"/?done={done}"
    if len(receipt.entries) + len(receipt.skipped) > 1:
        return f"/log?done={done}"
    return f"/entries/{receipt.entries[0].number if receipt.entries else receipt.skipped[0].entry}?done={done}"
