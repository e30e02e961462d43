"""Instructing the bank and taking in its replies, for the command line and the console alike."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from interfaces.files.camt.archives import BankFile
from interfaces.files.pain.orders import xml_of
from interfaces.files.pain.replies import replies_in
from ledger import Book, History, Receipt
from ledger.derived.instructions import coverage
from ledger.instants import When
from ledger.papers import Attachment, Papers
from projections.payments.files import PaymentFile, file_in, file_named
from projections.payments.replies import RepliesRead, read_against


class FileForBank(NamedTuple):
    """`caution` is empty unless sending the file now could pay something twice."""

    file: PaymentFile
    xml: bytes
    caution: str = ""


def file_of(book: Book, receipt: Receipt) -> FileForBank:
    """The file of the `instruct-payments` row that a receipt is for, whether that was new or a retry."""
    if receipt.entries:
        file = file_in(receipt.entries[0], book.zone)
        return FileForBank(file, xml_of(file))
    return file_again(book.history(), receipt.skipped[0].ref)


def file_again(history: History, name: str) -> FileForBank:
    """The same bytes as the first time. `name` is the message id, or the entry's reference or number."""
    file = file_named(history, name)
    caution = ""
    if file.endings:
        caution = (
            f"{len(file.endings):,} of its {len(file.content.orders):,} instructions are settled, rejected, cancelled "
            "or returned. Keep this copy as a record, and do not send it"
        )
    elif excessive := beyond_the_debt(file, coverage(history.state).beyond):
        caution = (
            f"{excessive:,} of its {len(file.content.orders):,} instructions are for more than is still owed. "
            "Do not send it; give cancel-instruction if it has not gone, and write a new one"
        )
    return FileForBank(file, xml_of(file), caution)


def beyond_the_debt(file: PaymentFile, beyond: Container[str]) -> int:
    """How many of the file's instructions are among those for more than is owed."""
    return sum(order.id in beyond for order in file.content.orders)


class Rejections(NamedTuple):
    """The rows to record, and the replies themselves as their evidence."""

    read: RepliesRead
    papers: Papers


def rejections_in(history: History, files: Sequence[BankFile], at: When | None = None) -> Rejections:
    """What these pain.002 files reject."""
    read = read_against(history, [reply for file in files for reply in replies_in(file)], at)
    telling = {row.source for row in read.rows}
    sources = tuple(Attachment.of(file.source, file.data) for file in files if file.source in telling)
    return Rejections(read, Papers(sources=sources))
