"""The bank's reply to a payment file: its rejections as one submission."""

from pathlib import Path
from tempfile import TemporaryDirectory

from interfaces.files.camt.archives import files_in
from interfaces.payment_files import rejections_in
from interfaces.web.approvals.submission import Submission
from interfaces.web.uploads import label_of
from ledger import History


def rejected_by(now: History, name: str, content: bytes) -> Submission:
    """`content` is a pain.002, or a zip of them. It is kept as the evidence, and the notes say how each file fared."""
    label = label_of(name)
    with TemporaryDirectory() as folder:
        path = Path(folder, label)
        path.write_bytes(content)
        read, papers = rejections_in(now, list(files_in(path)))
    return Submission(tuple(read.rows), file=label, notes=(*read.notes, *read.doubts), papers=papers)
