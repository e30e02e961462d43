"""Verification and export."""

from fastapi import APIRouter, Response
from starlette.datastructures import UploadFile

from interfaces.web.downloads import export_file
from interfaces.web.pages.page import ForOverseers, Page
from interfaces.web.pages.sessions import Form
from ledger import Refusal
from ledger.store.checkpoints import Checkpoint
from projections.verification import Report

router = APIRouter()


@router.get("/audit")
def audit(page: ForOverseers) -> Response:
    return _audit(page)


@router.post("/audit")
def verify_book(page: ForOverseers, form: Form) -> Response:
    file = form.get("checkpoint")
    try:
        given = (
            Checkpoint.read(file.file.read(), file.filename) if isinstance(file, UploadFile) and file.filename else None
        )
        return _audit(page, page.site.verifications.verify(given))
    except Refusal as refusal:
        return _audit(page, refusal=refusal)


@router.get("/export")
def export_book(page: ForOverseers) -> Response:
    return export_file(page.site.book)


def _audit(page: Page, report: Report | None = None, refusal: Refusal | None = None) -> Response:
    return page.render("audit.html", "Verify and export", refusal, report=report, head=page.site.book.log.head())
