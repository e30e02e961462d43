"""From a form or an upload to the desk. Nothing is submitted that has not been previewed exactly as it stands."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from starlette.responses import RedirectResponse

from interfaces.web.approvals.desk import Outcome
from interfaces.web.approvals.proposals import Proposal
from interfaces.web.approvals.submission import NOTE, Submission
from interfaces.web.pages.kept_forms import to_preview
from interfaces.web.pages.page import Page, see
from interfaces.web.pages.previews import Preview, preview_of
from ledger import Receipt, Refusal
from ledger.receipts import RestatementNeeded

Read = Callable[[], Submission]
_WHY = "asked_again"  # among a kept form's fields
_ASKED_AGAIN = {
    "form-has-changed": "You changed the form after the preview. This is its effect as it now stands.",
    "effect-has-changed": "The book moved on after the preview, and nothing was submitted. This is the effect now.",
    "warning-is-not-confirmed": (
        "Nothing was submitted. Read the warnings, and tick the box if all is right as it stands."
    ),
}


class Trial(NamedTuple):
    """What a form shows beside itself. With a `submission`, it can be submitted, unless it is `waiting` already.

    `repeats` is the choice that was made for rows whose entries are voided or replaced, and None if none is needed.
    """

    refusal: Refusal | None = None
    preview: Preview | None = None
    submission: Submission | None = None
    needs_approval: bool = False
    warning: str = ""
    repeats: str | None = None
    note: str = ""
    waiting: Proposal | None = None


def take_form(page: Page, given: Mapping[str, str], read: Read) -> Trial | RedirectResponse:
    """Submit a form that was sent, or lead to its preview."""
    try:
        outcome = _submitted(page, _submission(given, read), given) if given.get("action") == "submit" else ""
        if isinstance(outcome, Outcome):
            return see(_onward(page, outcome))
        return to_preview(page, {**given, _WHY: outcome})
    except Refusal as refusal:
        return refused_trial(given, refusal)


def trial_of(page: Page, given: Mapping[str, str], read: Read) -> Trial:
    desk = page.site.desk
    repeats = given.get("repeats") or None
    try:
        submission = _submission(given, read)
        receipt = desk.preview(page.user, submission)
    except RestatementNeeded as needed:
        message = "this changes results that are already recorded, as shown; tick Restate to record them anew"
        changes = preview_of(page, Receipt(restated=list(needed.restated)))
        return refused_trial(given, Refusal(needed.name, message, field="restate"))._replace(preview=changes)
    except Refusal as refusal:
        return refused_trial(given, refusal)
    return Trial(
        preview=preview_of(page, receipt),
        submission=submission,
        needs_approval=desk.needs_approval(page.user, submission, receipt),
        warning=_ASKED_AGAIN.get(given.get(_WHY, ""), ""),
        repeats=repeats,
        note=submission.note,
        waiting=None if page.is_member else desk.proposals.waiting_with(submission),
    )


def _submission(given: Mapping[str, str], read: Read) -> Submission:
    return replace(read(), repeats=given.get("repeats") or None).with_note(given.get(NOTE, ""))


def refused_trial(given: Mapping[str, str], refusal: Refusal) -> Trial:
    needs_choice = any(each.name == "repeat-is-ambiguous" for each in refusal)
    return Trial(refusal, repeats="" if needs_choice else given.get("repeats") or None)


def _submitted(page: Page, submission: Submission, given: Mapping[str, str]) -> Outcome | str:
    """The outcome, or why the person must look again."""
    if given.get("previewed") != submission.digest():
        return "form-has-changed"
    try:
        return page.site.desk.submit(page.user, submission, given.get("effect", ""), given.get("confirmed", ""))
    except Refusal as refusal:
        if refusal.name in _ASKED_AGAIN:
            return refusal.name
        if isinstance(refusal, RestatementNeeded):  # its preview shows what would change
            return ""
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
