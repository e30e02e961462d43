"""Evidence in the console and the API: handing it in, and giving a file out."""

from dataclasses import replace

from starlette.responses import Response

from interfaces.web.approvals.submission import Submission
from interfaces.web.downloads import disposition
from ledger import Attachment, Book, Papers, Refusal, parse_row
from ledger.commands import Attach


def attaching(book: Book, target: str, ref: str | None, note: str, file: Attachment | None) -> Submission:
    row = parse_row({"command": Attach.verb, "target": target, "ref": ref}, book.zone)
    return Submission((row,), papers=Papers(note.strip(), (file,) if file else ()))


def with_entry_note(submission: Submission, note: str) -> Submission:
    return replace(submission, papers=replace(submission.papers, note=note.strip())) if note.strip() else submission


def download_of(file: Attachment) -> Response:
    """Whatever the file is, it is sent as bytes to be saved, so that no browser shows or runs it on this site."""
    return Response(file.content, headers=disposition(file.name), media_type="application/octet-stream")


def proposed_file(submission: Submission, id: str) -> Attachment:
    for file in (*submission.papers.files, *submission.papers.sources):
        if file.content is not None and id in (file.id, file.hash):
            return file
    raise Refusal("file-is-unknown", "the proposal holds no such file; once it is decided, only the book keeps files")
