"""Reading the bank's reply to a payment file. Its rejections wait in the database, as an upload's rows do."""

from collections.abc import Mapping

from fastapi import APIRouter, Response

from interfaces.web.pages.form_files import chosen_file
from interfaces.web.pages.kept_forms import FILE, FORM, kept_form, put_by
from interfaces.web.pages.page import ForTreasury, Page
from interfaces.web.pages.previews import rows_table
from interfaces.web.pages.sessions import Form, typed
from interfaces.web.pages.submitting import Trial, refused_trial, take_form, trial_of
from interfaces.web.pages.uploads import waiting_upload
from interfaces.web.steps.replies import rejected_by
from ledger import Refusal

router = APIRouter()


@router.get("/upload/reply")
def reply_form(page: ForTreasury) -> Response:
    if FORM not in page.query:
        return _form(page, {}, Trial())
    given = kept_form(page)
    return _form(page, given, trial_of(page, given, lambda: waiting_upload(page, given)))


@router.post("/upload/reply")
def send_reply(page: ForTreasury, form: Form) -> Response:
    given = typed(form)
    if not given.get("upload"):
        try:
            rejections = rejected_by(page.site.book.history(), *chosen_file(form))
        except Refusal as refusal:
            return _form(page, given, refused_trial(given, refusal))
        given["upload"] = put_by(page, FILE, rejections.dumps())
    trial = take_form(page, given, lambda: waiting_upload(page, given))
    return _form(page, given, trial) if isinstance(trial, Trial) else trial


def _form(page: Page, given: Mapping[str, str], trial: Trial) -> Response:
    rows = trial.submission and rows_table(page, trial.submission)
    upload = given.get("upload", "")
    return page.render("reply.html", "The bank's reply", trial.refusal, trial=trial, upload=upload, rows=rows)
