"""Uploading a file. Between the preview and the submission its rows wait in the database, for any server to find."""

import secrets
from dataclasses import replace
from datetime import timedelta

from fastapi import APIRouter, Response
from pydantic import ValidationError
from starlette.datastructures import FormData, UploadFile

from interfaces.web.approvals.submission import Submission
from interfaces.web.pages.fields import controls, restate_control
from interfaces.web.pages.page import ForTreasury, Page
from interfaces.web.pages.previews import MOVED_ON, preview_of, restatement_of, rows_table, submit
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.problems import status_of
from interfaces.web.uploads import Unsaid, read_upload
from ledger import Refusal
from ledger.instants import micros
from ledger.receipts import RestatementNeeded
from ledger.values import faults

router = APIRouter()
KEPT = timedelta(hours=12)


@router.get("/upload")
def upload_form(page: ForTreasury) -> Response:
    return _form(page, {})


@router.post("/upload")
def upload(page: ForTreasury, form: Form) -> Response:
    given, desk, changed = typed(form), page.site.desk, ""
    restate, id = bool(given.get("restate")), given.get("upload", "")
    try:
        id, submission = _waiting(page, id) if id else _receive(page, form, restate)
        submission = replace(submission, restate=restate)
        if given.get("action") == "submit":
            if onward := submit(page, submission, given.get("effect", "")):
                return onward
            changed = MOVED_ON
        receipt = desk.preview(page.user, submission)
    except RestatementNeeded as needed:
        refusal, shown = restatement_of(page, needed)
        return _form(page, {}, refusal, preview=shown, upload=id)
    except Refusal as refusal:
        return _form(page, given, refusal)
    return _form(
        page,
        given,
        preview=preview_of(page, receipt),
        rows=rows_table(page, submission),
        upload=id,
        submission=submission,
        needs_approval=desk.needs_approval(page.user, receipt),
        changed=changed,
    )


def _receive(page: Page, form: FormData, restate: bool) -> tuple[str, Submission]:
    file = form.get("file")
    if not isinstance(file, UploadFile) or not file.filename:
        raise Refusal("field-is-invalid", "choose a file", field="file")
    try:
        unsaid = Unsaid.model_validate({k: v for k, v in typed(form).items() if k in Unsaid.model_fields and v.strip()})
    except ValidationError as error:
        (field, *_), why = faults(error)[0]
        raise Refusal("option-is-invalid", f"{field} {why}", field=str(field)) from None
    submission = read_upload(page.site.book, file.filename, file.file.read(), unsaid, restate=restate)
    id, now = secrets.token_hex(16), page.site.settings.clock()
    page.site.book.log.database.execute(
        [
            ("DELETE FROM dfl_uploads WHERE made < ?", [(micros(now - KEPT),)]),
            ("INSERT INTO dfl_uploads VALUES (?, ?, ?, ?)", [(id, page.user.key, micros(now), submission.dumps())]),
        ]
    )
    return id, submission


def _waiting(page: Page, id: str) -> tuple[str, Submission]:
    sql = "SELECT submission FROM dfl_uploads WHERE id = ? AND holder = ?"
    for (text,) in page.site.book.log.database.query(sql, (id, page.user.key)) if id.isalnum() else ():
        return id, Submission.loads(text, page.site.book.zone)
    raise Refusal("upload-has-expired", "that upload is no longer kept; choose the file again", field="file")


def _form(page: Page, given: dict[str, str], refusal: Refusal | None = None, **shown: object) -> Response:
    context = {"preview": None, "submission": None, "upload": "", "changed": "", **shown}
    context |= {"unsaid": controls(page, Unsaid, Unsaid.model_fields, given), "restate": restate_control(given)}
    status = status_of(refusal) if refusal else 200
    return page.render("upload.html", "Upload a file", status, faults=list(refusal or ()), **context)
