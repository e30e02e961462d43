"""Uploading a file. Between the preview and the submission its rows wait in the database, for any server to find."""

from dataclasses import replace

from fastapi import APIRouter, Response
from pydantic import ValidationError
from starlette.datastructures import FormData

from interfaces.web.approvals.submission import Submission
from interfaces.web.pages.fields import controls, restate_control
from interfaces.web.pages.form_files import chosen_file
from interfaces.web.pages.kept_forms import FILE, FORM, kept_form, kept_upload, put_by
from interfaces.web.pages.page import ForTreasury, Page
from interfaces.web.pages.previews import rows_table
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Trial, refused_trial, take_form, trial_of
from interfaces.web.uploads import Unsaid, read_upload
from ledger import Refusal, StoreFault
from ledger.values import faults

router = APIRouter()


@router.get("/upload")
def upload_form(page: ForTreasury) -> Response:
    if FORM not in page.query:
        return _form(page, {}, Trial())
    given = kept_form(page)
    return _form(page, given, trial_of(page, given, lambda: waiting_upload(page, given)))


@router.post("/upload")
def upload(page: ForTreasury, form: Form) -> Response:
    given = typed(form)
    try:
        given["upload"] = given.get("upload") or _receive(page, form, bool(given.get("restate")))
    except Refusal as refusal:
        return _form(page, given, refused_trial(given, refusal))
    trial = take_form(page, given, lambda: waiting_upload(page, given))
    return _form(page, given, trial) if isinstance(trial, Trial) else trial


def _receive(page: Page, form: FormData, restate: bool) -> str:
    file = chosen_file(form)
    try:
        unsaid = Unsaid.model_validate({k: v for k, v in typed(form).items() if k in Unsaid.model_fields and v.strip()})
    except ValidationError as error:
        (field, *_), why = faults(error)[0]
        raise Refusal("option-is-invalid", f"{field} {why}", field=str(field)) from None
    submission = read_upload(page.site.book, file.name, file.content, unsaid, restate=restate).with_references()
    return put_by(page, FILE, submission.dumps())


def waiting_upload(page: Page, given: dict[str, str]) -> Submission:
    text = kept_upload(page, FILE, given)
    return replace(Submission.loads(text, page.site.book.zone), restate=bool(given.get("restate")))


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
