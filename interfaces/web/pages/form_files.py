"""The file that is given with a command's form. No browser sends it twice, so it waits in the database."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from starlette.datastructures import FormData, UploadFile

from interfaces.web.approvals.enclosures import papers_in, stored_papers
from interfaces.web.pages.kept_forms import ATTACHMENT, fetched, put_by
from interfaces.web.pages.page import Page
from ledger import Attachment, Papers, Refusal

WAITING = "waiting_file"  # the form's field for the id under which it waits


class ChosenFile(NamedTuple):
    name: str
    content: bytes


def chosen_file(form: FormData) -> ChosenFile:
    """For a form that is nothing without one."""
    file = form.get("file")
    if not isinstance(file, UploadFile) or not file.filename:
        raise Refusal("field-is-invalid", "choose a file", field="file")
    return ChosenFile(file.filename, file.file.read())


def sent_file(form: FormData) -> Attachment | None:
    sent = form.get("attach")
    return Attachment.of(sent.filename, sent.file.read()) if isinstance(sent, UploadFile) and sent.filename else None


def receive_file(page: Page, form: FormData) -> str:
    """The id of the file that goes with the form, if any. A new one takes the place of the one that was waiting."""
    if file := sent_file(form):
        if page.is_member:
            raise Refusal("role-may-not-do-this", "a member cannot give evidence")
        return put_by(page, ATTACHMENT, json.dumps(stored_papers(Papers(files=(file,)))))
    return "" if form.get("leave_out") else str(form.get(WAITING, ""))


def waiting_files(page: Page, given: Mapping[str, str]) -> tuple[Attachment, ...]:
    if not given.get(WAITING):
        return ()
    if (text := fetched(page, ATTACHMENT, given[WAITING])) is None:
        raise Refusal("upload-has-expired", "that file is no longer kept; choose it again", field="attach")
    return papers_in(json.loads(text)).files
