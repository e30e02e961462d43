"""From a form or an upload to the desk. Nothing is submitted that has not been previewed exactly as it stands."""

from collections.abc import Callable, Mapping
from dataclasses import replace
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
UNCONFIRMED = "Nothing was submitted. Read the warnings, and tick the box if all is right as it stands."
_ASKED_AGAIN = {"effect-has-changed": MOVED_ON, "warning-is-not-confirmed": UNCONFIRMED}


class Trial(NamedTuple):
    """What a form shows beside itself. With a `submission`, it can be submitted.

    `repeats` is the choice that was made for rows whose entries are voided or replaced, and None if none is needed.
    """

    refusal: Refusal | None = None
    preview: Preview | None = None
    submission: Submission | None = None
    needs_approval: bool = False
    warning: str = ""
    repeats: str | None = None


def preview_or_submit(page: Page, given: Mapping[str, str], read: Callable[[], Submission]) -> Trial | RedirectResponse:
    desk = page.site.desk
    warning = ""
    repeats = given.get("repeats") or None
    try:
        submission = replace(read(), repeats=repeats)
        if given.get("action") == "submit":
            outcome = _submitted(page, submission, given)
            if isinstance(outcome, Outcome):
                return see(_onward(page, outcome))
            warning = outcome
        receipt = desk.preview(page.user, submission)
    except RestatementNeeded as needed:
        message = "this changes results that are already recorded, as shown; tick Restate to record them anew"
        changes = preview_of(page, Receipt(restated=list(needed.restated)))
        return Trial(Refusal(needed.name, message, field="restate"), changes, repeats=repeats)
    except Refusal as refusal:
        needs_choice = any(each.name == "repeat-is-ambiguous" for each in refusal)
        return Trial(refusal, repeats="" if needs_choice else repeats)
    needs_approval = desk.needs_approval(page.user, submission, receipt)
    return Trial(None, preview_of(page, receipt), submission, needs_approval, warning, repeats)


def _submitted(page: Page, submission: Submission, given: Mapping[str, str]) -> Outcome | str:
    """The outcome, or why the person must look again."""
    if given.get("previewed") != submission.digest():
        return EDITED
    try:
        return page.site.desk.submit(page.user, submission, given.get("effect", ""), given.get("confirmed", ""))
    except Refusal as refusal:
        if refusal.name in _ASKED_AGAIN:
            return _ASKED_AGAIN[refusal.name]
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
