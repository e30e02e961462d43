"""What all routes that record have in common: their parameters, and their answer."""

from typing import Annotated, Any

from fastapi import Header
from pydantic import Field

from interfaces.web.access.roles import Role, User
from interfaces.web.advice import for_the_web
from interfaces.web.api.retries import submit_once
from interfaces.web.api.schemas import answers, named
from interfaces.web.approvals.desk import Outcome
from interfaces.web.approvals.submission import Submission
from interfaces.web.evidence import with_entry_note
from interfaces.web.problems import Json
from interfaces.web.reading import Parameters
from interfaces.web.site import Site
from ledger import Receipt, Refusal
from projections.declaration import plain_row
from projections.effects import missing, receipt_content
from projections.revision_notes import restates_the_past
from projections.upgrading import preview_of_upgrade_in

RetryKey = Annotated[
    str | None, Header(alias="Idempotency-Key", description="Sent again with this key, the request counts once")
]
SUBMITTED: dict[int | str, dict[str, Any]] = {
    200: answers(named("Receipt"), "A dry run, or rows that the book already holds"),
    201: answers(named("Receipt"), "Recorded"),
    202: answers(named("Receipt"), "Proposed: nothing is recorded until another person approves it"),
}


class Terms(Parameters):
    dry_run: bool = Field(False, description="Show the effect, and neither record nor propose")
    restate: bool = Field(False, description="Record anew the later results that this changes")
    expecting: str | None = Field(None, description="The `effect` of a dry run: refuse if it is now another")
    note: str = Field("", description="A word to the approver, kept with the proposal")
    entry_note: str = Field("", description="A note that is kept with the entry as evidence, and never erased")


def submit(site: Site, user: User, submission: Submission, terms: Terms, key: str | None) -> Json:
    """Preview, propose or record it. `key` is the request's `Idempotency-Key`."""
    if terms.entry_note and user.role is Role.member:
        raise Refusal("role-may-not-do-this", "a member cannot give evidence", field="entry_note")
    submission = with_entry_note(submission.with_note(terms.note), terms.entry_note)
    notes = {"notes": submission.notes} if submission.notes else {}
    if terms.dry_run:
        preview = site.desk.preview(user, submission.with_references())
        needs_approval = site.desk.needs_approval(user, submission, preview)
        return Json(shown_receipt(site, user, preview) | {"needs_approval": needs_approval} | notes)
    if key is None:
        outcome = site.desk.submit(user, submission.with_references(), terms.expecting)
    else:
        outcome = submit_once(site, user, submission, terms.expecting, key)
    if outcome.proposal:
        where = {"Location": f"/api/v1/proposals/{outcome.proposal.proposal}"}
        return Json(outcome_content(site, user, outcome) | notes, 202, where)
    return Json(outcome_content(site, user, outcome) | notes, 201 if outcome.receipt.entries else 200)


def outcome_content(site: Site, user: User, outcome: Outcome) -> dict[str, Any]:
    proposal = {"proposal": plain_row(outcome.proposal)} if outcome.proposal else {}
    return shown_receipt(site, user, outcome.receipt) | proposal


def shown_receipt(site: Site, user: User, receipt: Receipt) -> dict[str, Any]:
    """As far as this user may read it."""
    content = receipt_content(receipt)
    content["effect"] = receipt.effect()
    for warning in content["warnings"]:
        warning["message"] = for_the_web(warning["message"])
    if not receipt.recorded:  # the numbers and the hash are those of entries that will never exist
        del content["entry"], content["hash"]
        content["entries"] = [{"command": entry.verb, "ref": entry.ref} for entry in receipt.entries]
    if user.role is Role.member:
        own = [row for row in content["effects"] if row["party"] == user.member]
        content |= {"effects": own, "renewed": 0, "restated": [], "outdated": []}
    elif gaps := missing(receipt):
        content["missing"] = gaps
    if upgrade := preview_of_upgrade_in(site.book, receipt):
        content["upgrade"] = upgrade.content(restating=restates_the_past(receipt.entries[0]))
    return content
