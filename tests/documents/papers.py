"""Reading a PDF back, with poppler."""

import subprocess

from interfaces.documents.notices import notice_pdf
from ledger import Book
from tests.support.programs import program


def text_of(pdf):
    """Its text, with each run of white space as one space."""
    done = subprocess.run([program("pdftotext"), "-layout", "-", "-"], input=pdf, capture_output=True, check=True)
    return " ".join(done.stdout.decode().replace("\u2212", "-").split())


def told(book, kind, member, as_of=None):
    return text_of(notice_pdf(book.history(as_of), kind, member))


def notice(path, kind, member, as_of=None):
    with Book.open(path, read_only=True) as book:
        return told(book, kind, member, as_of)
