"""Attaching evidence to an entry, and downloading a file. Members can do neither."""

from hashlib import sha256

from fastapi import APIRouter, Response

from interfaces.web.approvals.submission import new_reference
from interfaces.web.evidence import attaching, download_of, proposed_file
from interfaces.web.pages.fields import Control, note_control
from interfaces.web.pages.form_files import sent_file
from interfaces.web.pages.page import ForOverseers, ForTreasury, Page, see
from interfaces.web.pages.sessions import Form, typed
from ledger import Refusal
from ledger.commands import Attach

router = APIRouter()


@router.get("/files/{id}")
def file(page: ForOverseers, id: str) -> Response:
    return download_of(page.site.book.history().file(id))


@router.get("/proposals/{number}/files/{id}")
def file_of_proposal(page: ForOverseers, number: int, id: str) -> Response:
    proposals = page.site.desk.proposals
    return download_of(proposed_file(proposals.submission(proposals.numbered(number)), id))


@router.get("/attach")
def attach_form(page: ForTreasury) -> Response:
    return _form(page, page.options)


@router.post("/attach")
def attach(page: ForTreasury, form: Form) -> Response:
    """There is no preview, since evidence changes no figure."""
    given = typed(form)
    file = sent_file(form)
    target = given.get("target", "").strip()
    note = given.get("note", "")
    # A second click gives the same reference, and so is harmless.
    seed = repr((given.get("spare_ref") or new_reference(), target, note, file))
    try:
        submission = attaching(page.site.book, target, f"web-{sha256(seed.encode()).hexdigest()[:16]}", note, file)
        outcome = page.site.desk.submit(page.user, submission)
    except Refusal as refusal:
        return _form(page, given, refusal)
    if outcome.proposal:
        return see(f"/proposals/{outcome.proposal.proposal}?done=pending")
    subject = page.site.book.history().named(target)
    return see(f"/entries/{subject.number if subject else outcome.receipt.last}?done=recorded")


def _form(page: Page, given: dict[str, str], refusal: Refusal | None = None) -> Response:
    about = str(Attach.model_fields["target"].description)
    controls = [
        Control("target", "text", about, required=True, value=given.get("target", ""), label="Entry"),
        note_control(given),
    ]
    spare_ref = given.get("spare_ref") or new_reference()
    return page.render("attach.html", "Attach evidence", refusal, controls=controls, spare_ref=spare_ref)
