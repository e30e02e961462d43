"""ISO 20022 reports (camt.052), statements (camt.053) and notifications (camt.054), alone or in zips.

Elements are found by name, so any version is read.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from interfaces.files.camt.archives import BankFile, files_in
from interfaces.files.camt.formats import ASK_FOR_CAMT, other_xml, refuse_unless_xml
from interfaces.files.camt.messages import Enveloped, read_statement, statements_in
from interfaces.files.reading.formats import not_supported
from interfaces.files.reading.markup import parse_xml
from ledger import Refusal
from projections.reconciliation.series import collated
from projections.reconciliation.statements import Statement

# In all the files together.
STATEMENTS = 10_000
PAYMENTS = 100_000  # entries and details


def read_statements(
    paths: Path | Sequence[Path], zone: ZoneInfo, note: Callable[[str], None] = lambda sentence: None
) -> list[Statement]:
    """Every statement in the files, once and whole. A time without an offset is in `zone`.

    `note` is told of each file in a zip that is no statement.
    """
    paths = [paths] if isinstance(paths, Path) else paths
    reading = _StatementReading(zone)
    for path in paths:
        before = len(reading.statements)
        others: list[Refusal] = []
        for file in files_in(path):
            try:
                reading.add(file, numbered=len(paths) > 1 or not file.alone)
            except Refusal as refusal:
                if file.alone or refusal.name != "format-is-not-supported":
                    raise
                others.append(refusal)
        if len(reading.statements) == before:
            raise others[0] if others else not_supported(f"an empty zip; {ASK_FOR_CAMT}", path.name)
        for other in others:
            note(f"{other.source} was left out: {other.message.partition(';')[0]}.")
    return collated(reading.statements)


class _StatementReading:
    """Numbers the statements through all the files, and keeps their payments within the limit."""

    def __init__(self, zone: ZoneInfo) -> None:
        self.statements: list[Statement] = []
        self._zone = zone
        self._payments = 0

    def add(self, file: BankFile, *, numbered: bool) -> None:
        found = _statements_of(file)
        self._payments += sum(1 for each in found for element in each.element.iter() if _is_payment(element))
        if self._payments > PAYMENTS or len(self.statements) + len(found) > STATEMENTS:
            message = (
                f"the limit is {STATEMENTS:,} statements with {PAYMENTS:,} entries and details; give fewer at a time"
            )
            raise Refusal("file-is-too-large", message, source=file.source)
        for enveloped in found:
            number = len(self.statements) + 1
            prefix = f"{number}/" if numbered or len(found) > 1 else ""
            try:
                self.statements.append(read_statement(enveloped, file.source, prefix, self._zone))
            except Refusal as refusal:
                raise refusal.located(f"{file.source}, statement {number}") from None


def _is_payment(element: Element) -> bool:
    return element.tag in ("Ntry", "TxDtls", "RmtdAmt")


def _statements_of(file: BankFile) -> list[Enveloped]:
    refuse_unless_xml(file.data, file.source)
    try:
        root = parse_xml(file.data, file.source)
    except Refusal as refusal:
        # Nobody may retype a bank's file, and this verb has no --encoding.
        if refusal.name in ("encoding-is-unknown", "file-is-unreadable"):
            refusal.message = f"{refusal.message.partition('; ')[0]}; download it from the bank again"
        raise
    found = statements_in(root)
    if not found:
        raise other_xml(root, file.data, file.source)
    return found
