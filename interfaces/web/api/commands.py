"""Writing: commands, files, and the proposals that they become."""

from collections.abc import Set
from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Query, Request
from pydantic import Field

from interfaces.web.access.member_commands import vetted_cells
from interfaces.web.access.roles import APPROVERS, SUBMITTERS, TREASURY, Role, User
from interfaces.web.access.scopes import TokenScope
from interfaces.web.advice import for_the_web
from interfaces.web.api.callers import (
    JsonBody,
    NoParameters,
    OnSite,
    Overseer,
    RawBody,
    Treasurer,
    require_scope,
    scopes_of,
    token_of,
)
from interfaces.web.api.retries import submit_once
from interfaces.web.api.schemas import BINARY, TEXT, answers, list_of, named, record, takes
from interfaces.web.approvals.desk import Outcome
from interfaces.web.approvals.grounds import Grounds
from interfaces.web.approvals.proposals import Status
from interfaces.web.approvals.submission import Submission, cells_of
from interfaces.web.approvals.titles import title_of
from interfaces.web.approvals.totals import totals_moved
from interfaces.web.evidence import attaching, with_entry_note
from interfaces.web.problems import Json, problem_content
from interfaces.web.reading import Parameters
from interfaces.web.site import Site
from interfaces.web.uploads import Unsaid, read_upload
from ledger import Attachment, Receipt, Refusal, parse_row
from projections.declaration import plain_row
from projections.effects import missing, receipt_content
from projections.revision_notes import restates_the_past
from projections.upgrading import preview_of_upgrade_in

router = APIRouter(tags=["Recording"])
Decider = Annotated[User, token_of(TREASURY, TokenScope.submit, TokenScope.approve)]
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


class FileTerms(Terms, Unsaid):
    name: str = Field("journal.csv", max_length=200, description="The file's name, for the record")
    repeats: Literal["anew", "skip"] | None = Field(None, description="For rows whose entries are voided or replaced")


class AttachmentTerms(Terms):
    target: str = Field(description="The entry's reference, or its number as #42")
    name: str = Field("file", max_length=200, description="The file's name")
    ref: str | None = Field(None, description="A reference of your own, which makes a retry safe")


class Listing(Parameters):
    status: Status | None = None
    before: int = Field(10**15, ge=1, le=10**15, description="Only proposals with a lower number")
    limit: int = Field(100, ge=1, le=1000)


@router.post("/commands", responses=SUBMITTED, openapi_extra=takes(named("Command")))
def submit_command(
    user: Annotated[User, token_of(SUBMITTERS, TokenScope.submit, TokenScope.feed)],
    site: OnSite,
    request: Request,
    cells: JsonBody,
    terms: Annotated[Terms, Query()],
    key: RetryKey = None,
) -> Json:
    """One journal row."""
    row = parse_row(vetted_cells(user, cells), site.book.zone)
    submission = Submission((row,), restate=terms.restate and user.role in TREASURY)
    return submit(site, user, _within(scopes_of(request), submission), terms, key)


@router.post("/imports", responses=SUBMITTED, openapi_extra=takes(BINARY, "application/octet-stream"))
def submit_file(
    user: Annotated[User, token_of(TREASURY, TokenScope.submit, TokenScope.feed)],
    site: OnSite,
    request: Request,
    content: RawBody,
    terms: Annotated[FileTerms, Query()],
    key: RetryKey = None,
) -> Json:
    """A file as `dfl import` takes it, recorded or proposed as a whole."""
    submission = read_upload(site.book, terms.name, content, terms, restate=terms.restate)
    return submit(site, user, _within(scopes_of(request), replace(submission, repeats=terms.repeats)), terms, key)


def _within(scopes: Set[TokenScope], submission: Submission) -> Submission:
    """A feed's token gives only market data, unless it may submit as well."""
    if not all(row.command.market_data for row in submission.rows):
        require_scope(scopes, [TokenScope.submit])
    return replace(submission, from_feed=TokenScope.feed in scopes)


@router.post("/attachments", responses=SUBMITTED, openapi_extra=takes(BINARY, "application/octet-stream"))
def submit_attachment(
    user: Treasurer,
    site: OnSite,
    content: RawBody,
    terms: Annotated[AttachmentTerms, Query()],
    key: RetryKey = None,
) -> Json:
    """A file of up to 20 MiB, as evidence for an entry that is already recorded."""
    file = Attachment.of(terms.name, content)
    return submit(site, user, attaching(site.book, terms.target, terms.ref, "", file), terms, key)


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
        content["preview"] = _receipt(site, user, review.preview)
        content["totals"] = list(map(plain_row, totals_moved(site.book, review.preview)))
        content["inputs"] = list(map(plain_row, grounds.inputs()))
        content["recorded_alone"] = list(map(plain_row, grounds.recorded_alone()))
    return Json(content | ({"refusal": problem_content(review.refusal)} if review.refusal else {}))


@router.post(
    "/proposals/{number}/approve",
    responses={200: answers(named("Receipt"), "Recorded, with both names")},
    openapi_extra=takes(record({}, effect=TEXT) | {"additionalProperties": False}, required=False),
)
def approve_proposal(
    user: Annotated[User, token_of(APPROVERS)], _: NoParameters, site: OnSite, number: int, body: JsonBody
) -> Json:
    """Give the `effect` of the preview that you saw. Without it, the effect must still be the one proposed."""
    return Json(_outcome(site, user, site.desk.approve(user, number, _only(body, "effect"))))


@router.post(
    "/proposals/{number}/reject",
    responses={200: answers(named("Proposal"), "Rejected or withdrawn")},
    openapi_extra=takes(record({}, reason=TEXT) | {"additionalProperties": False}, required=False),
)
def reject_proposal(user: Decider, _: NoParameters, site: OnSite, number: int, body: JsonBody) -> Json:
    """An approver rejects a proposal, and gives a `reason`. Its proposer withdraws it."""
    return Json(plain_row(site.desk.reject(user, number, _only(body, "reason"))))


def _only(body: dict[str, Any], field: str) -> str | None:
    value = body.get(field)
    if body.keys() - {field} or not isinstance(value, str | None):
        raise Refusal("field-is-invalid", f"the body takes only {field}, as text", field=field)
    return value


def submit(site: Site, user: User, submission: Submission, terms: Terms, key: str | None) -> Json:
    if terms.entry_note and user.role is Role.member:
        raise Refusal("role-may-not-do-this", "a member cannot give evidence", field="entry_note")
    submission = with_entry_note(submission.with_note(terms.note), terms.entry_note)
    notes = {"notes": submission.notes} if submission.notes else {}
    if terms.dry_run:
        preview = site.desk.preview(user, submission.with_references())
        needs_approval = site.desk.needs_approval(user, submission, preview)
        return Json(_receipt(site, user, preview) | {"needs_approval": needs_approval} | notes)
    if key is None:
        outcome = site.desk.submit(user, submission.with_references(), terms.expecting)
    else:
        outcome = submit_once(site, user, submission, terms.expecting, key)
    if outcome.proposal:
        where = {"Location": f"/api/v1/proposals/{outcome.proposal.proposal}"}
        return Json(_outcome(site, user, outcome) | notes, 202, where)
    return Json(_outcome(site, user, outcome) | notes, 201 if outcome.receipt.entries else 200)


def _outcome(site: Site, user: User, outcome: Outcome) -> dict[str, Any]:
    return _receipt(site, user, outcome.receipt) | (
        {"proposal": plain_row(outcome.proposal)} if outcome.proposal else {}
    )


def _receipt(site: Site, user: User, receipt: Receipt) -> dict[str, Any]:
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
