"""Example journals, and loading one into a book of its own."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from interfaces.examples.reliving import Slip, relive, sittings_of
from interfaces.files.journal import read_journal
from ledger import Book, Refusal, Row, StoreFault
from ledger.instants import system_clock

FOLDER = Path(__file__).parent
ACTOR = "demo"


@dataclass(frozen=True, slots=True)
class Example:
    """One that has a `slip` is recorded at its own times, in a book that was `opened` before them."""

    rulebook: str
    about: str
    settings: dict[str, object] = field(default_factory=dict)
    opened: datetime | None = None
    slip: Slip | None = None

    def opening_clock(self) -> datetime:
        return self.opened or system_clock()


EXAMPLES = {
    # In 2018 the interim period was 90 days from the start.
    "nasdaq": Example(
        "nasdaq",
        "The power default of September 2018",
        {"interim.days": 90},
        datetime.fromisoformat("2018-09-03T08:00+02:00"),
        Slip("nasdaq-slip.csv", "2018-09-13T08:30", "the payments of M002 and M003 were swapped"),
    ),
    "every-layer": Example("nasdaq", "Two defaults in one interim period, which reach every layer"),
    "year": Example("nasdaq", "A year in the life of a fund, with a default and an exit"),
    "nasdaq-2012": Example("nasdaq-2012", "Two markets with shared capital and a mutual fund"),
    "oslo": Example("oslo", "Equity caps, and shares by notified contribution"),
    "lch": Example("lch", "One fund over four services, with insurance inside it"),
    "ice": Example("ice", "Contract categories, with the house beside the members"),
}


def load_example(name: str, location: str) -> Book:
    """Through the ordinary import. Loading it again adds nothing, and a book that is no demo is left alone."""
    example = EXAMPLES[name]
    try:
        book = Book.open(location)
    except StoreFault as fault:
        if fault.name != "book-does-not-exist":
            raise
        opener = f"{ACTOR} {name}"
        Book.create(
            location, example.rulebook, settings=example.settings, actor=opener, clock=example.opening_clock
        ).close()
        book = Book.open(location)
    try:
        if next(book.history().recorded()).actor != f"{ACTOR} {name}":
            message = f"{book.name} is not a book of this demo; give another with --book"
            raise Refusal("book-already-exists", message, field="book")
        rows = _rows(f"{name}.csv", book)
        if example.slip:
            relive(location, sittings_of(rows, _rows(example.slip.journal, book), example.slip, book.zone), ACTOR)
        else:
            book.record_all(rows, actor=ACTOR)
    except BaseException:
        book.close()
        raise
    return book


def _rows(journal: str, book: Book) -> list[Row]:
    rows = []
    for row in read_journal(FOLDER / journal, book.zone):
        if isinstance(row, Refusal):
            raise row
        rows.append(row)
    return rows
