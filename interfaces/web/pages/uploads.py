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
from interfaces.web.pages.previews import rows_table
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Trial, preview_or_submit
from interfaces.web.uploads import Unsaid, read_upload
from ledger import Refusal, StoreFault
from ledger.instants import micros
from ledger.values import faults

router = APIRouter()
KEPT = timedelta(hours=12)


@router.get("/upload")
def upload_form(page: ForTreasury) -> Response:
    return _form(page, {}, Trial())


@router.post("/upload")
def upload(page: ForTreasury, form: Form) -> Response:
    given = typed(form)

    def read() -> Submission:
        restate = bool(given.get("restate"))
        id = given.get("upload", "")
        given["upload"], submission = _waiting(page, id) if id else _receive(page, form, restate)
        return replace(submission, restate=restate)

    trial = preview_or_submit(page, given, read)
    return _form(page, given, trial) if isinstance(trial, Trial) else trial


def _receive(page: Page, form: FormData, restate: bool) -> tuple[str, Submission]:
    file = form.get("file")
    if not isinstance(file, UploadFile) or not file.filename:
        raise Refusal("field-is-invalid", "choose a file", field="file")
    try:
        unsaid = Unsaid.model_validate({k: v for k, v in typed(form).items() if k in Unsaid.model_fields and v.strip()})
    except ValidationError as error:
        (field, *_), why = faults(error)[0]
        raise Refusal("option-is-invalid", f"{field} {why}", field=str(field)) from None
    submission = read_upload(page.site.book, file.filename, file.file.read(), unsaid, restate=restate).with_references()
    id = secrets.token_hex(16)
    now = page.site.settings.clock()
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


def _form(page: Page, given: dict[str, str], trial: Trial) -> Response:
    # Rows that were refused need another file. After a store's fault, only the same rows are safe to send again.
    stands = trial.preview or isinstance(trial.refusal, StoreFault)
    return page.render(
        "upload.html",
        "Upload a file",
        trial.refusal,
        trial=trial,
        upload=given.get("upload", "") if stands else "",
        rows=trial.submission and rows_table(page, trial.submission),
        unsaid=controls(page, Unsaid, Unsaid.model_fields, given),
        restate=restate_control(given),
    )
