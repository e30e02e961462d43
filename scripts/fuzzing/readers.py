"""The readers under test, sound files for each, and what must hold whatever they are given."""

import json
from collections.abc import Callable
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from interfaces.examples import FOLDER
from interfaces.files.camt import read_statements
from interfaces.files.journal import read_journal
from ledger import Refusal, Row, parse_row
from ledger.rulebook.loading import load_rulebook, rulebook_text, shipped_rulebooks
from tests.reading import statements as bank
from tests.reading.workbooks import formatted, formula, merged, workbook, zipped

ZONE = ZoneInfo("Europe/Stockholm")
LONGEST_SENTENCE = 20_000
TOLD = {
    "decimal": "comma",
    "dates": "dmy",
    "encoding": "cp1250",
    "ignore": ["remarks", "J"],
    "given": {"time": "16:00"},
}
RATES = "Rates per euro\nDate, USD, EUR, SEK, \n11 September 2018, 1.1574, 1, N/A, \n2018-09-12,1.16,1,10.5,\n"
RATES_XML = (
    '<?xml version="1.0" encoding="UTF-8"?><g:Envelope xmlns:g="g"><Cube><Cube time="2018-09-11">'
    '<Cube currency="GBP" rate="0.89068"/><Cube currency="SEK" rate="10.485"/></Cube></Cube></g:Envelope>'
)
SWEDISH = (
    "sep=;\nVecka 10\n\nDate;Time;Member;Service;Margin;\n13.3.2025;09:00;Åkraft;fo;1 250,50;\n"
    '03/04/25;4:30 PM CET;"B;C";fo;1.250;\nTotal;;;;2 500,50\n'
)


class FuzzedReader(NamedTuple):
    read: Callable[[Path], object]
    samples: Callable[[], list[bytes]]


def check(reader: str, path: Path) -> bool:
    """Whether the file was read. Anything but a result or a refusal that a person can read is raised."""
    try:
        READERS[reader].read(path)
    except Refusal as refusal:
        _check_sentences(refusal)
        return False
    return True


def _check_sentences(refusal: Refusal) -> None:
    for fault in refusal:
        assert fault.message, fault.name
        assert len(fault.sentence()) < LONGEST_SENTENCE, fault.name


def _journal(path: Path, **options: object) -> None:
    """A row that was read must come back the same from the form in which it is stored."""
    for row in read_journal(path, ZONE, **options):
        if isinstance(row, Row):
            cells = {**json.loads(row.command.stored()), "at": row.at.isoformat(), "ref": row.ref}
            assert parse_row(cells, ZONE, row.source) == row
        else:
            _check_sentences(row)


def _texts() -> list[bytes]:
    texts = [RATES, RATES_XML, SWEDISH]
    for path in sorted(FOLDER.glob("*.csv")):
        header, *rows = path.read_text(encoding="utf-8").splitlines()
        some = rows[:: max(1, len(rows) // 12)]
        texts.append("\n".join([header, *some]) + "\n")
        objects = (dict(zip(header.split(","), row.split(","), strict=False)) for row in some)
        texts.append("\n".join(json.dumps({key: cell for key, cell in each.items() if cell}) for each in objects))
    return [*(text.encode() for text in texts), SWEDISH.encode("utf-16"), SWEDISH.encode("cp1252")]


def _packed() -> list[bytes]:
    day = date(2025, 3, 4)
    journal = [
        [merged("Payments", 2, 3)],
        [],
        ["at", "command", "member", "service", "amount", "asset", "haircut", "estimated"],
        [datetime.fromisoformat("2025-03-04T09:10"), "contribute", "Åkraft", "fo", formula("=0.1+0.2", 0.1 + 0.2)],
        [day, "list-asset", "", "", "", "USD", formatted(0.05, "0.0%")],
        [45720.5, "record-loss", 1001, "fo", formatted(5000, '#,##0 "kr"'), "", "", True],
    ]
    rates = [["date", "time", "currency", "rate"], [day, formatted(0.25, "h:mm"), "SEK", 11.5]]
    return [
        workbook({"Journal": journal, "Rates": rates, "Old": rates}, hidden=["Old"]),
        workbook({"Sheet1": [["Date", "USD", "SEK"], [day, 1.05, formula("=NA()", "#N/A")]]}, date_1904=True),
        zipped({"eurofxref.csv": RATES}),
    ]


def _statements() -> list[bytes]:
    documents = []
    for version in (2, 8):
        details = [bank.detail("RF18539007547034", amount=amount, payer="A", version=version) for amount in (40, 60)]
        entries = bank.entry(100, *details, bank="B1", version=version), bank.entry(-5, reversal=True, version=version)
        whole = bank.statement(bank.balance("OPBD", 0), bank.balance("CLBD", 95), *entries)
        documents += [bank.document(whole, version=version), bank.document(bank.notification(*entries))]
    return [*(document.encode() for document in documents), zipped({"a.xml": documents[0], "b.xml": documents[1]})]


READERS = {
    "text": FuzzedReader(_journal, _texts),
    "told": FuzzedReader(partial(_journal, **TOLD), _texts),
    "packed": FuzzedReader(_journal, _packed),
    "statement": FuzzedReader(lambda path: read_statements(path, ZONE), _statements),
    "rulebook": FuzzedReader(load_rulebook, lambda: [rulebook_text(name).encode() for name in shipped_rulebooks()]),
}
