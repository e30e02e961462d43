"""Example journals, and loading one into a book of its own."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from pathlib import Path

from interfaces.examples.reliving import Slip, StoryClock, relive, sittings_of, sittings_with_slip
from interfaces.files.journal import read_journal
from ledger import Book, Refusal, Row, StoreFault

FOLDER = Path(__file__).parent
ACTOR = "demo"
OPENING_TIME = time(6, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Example:
    """Its book is opened early on its `first_day`, and each row is recorded soon after it takes effect."""

    rulebook: str
    about: str
    first_day: date
    settings: dict[str, object] = field(default_factory=dict)
    slip: Slip | None = None


EXAMPLES = {
    "nasdaq": Example(
        "nasdaq",
        "The power default of September 2018",
        date(2018, 9, 3),
        {"interim.days": 90},  # in 2018 the interim period was 90 days from the start
        Slip("nasdaq-slip.csv", "2018-09-13T08:30", "the payments of M002 and M003 were swapped"),
    ),
    "every-layer": Example("nasdaq", "Two defaults in one interim period, which reach every layer", date(2025, 2, 3)),
    "year": Example("nasdaq", "A year in the life of a fund, with a default and an exit", date(2025, 1, 2)),
    "nasdaq-2012": Example("nasdaq-2012", "Two markets with shared capital and a mutual fund", date(2012, 6, 1)),
    "oslo": Example("oslo", "Equity caps, and shares by notified contribution", date(2013, 2, 1)),
    "lch": Example("lch", "One fund over four services, with insurance inside it", date(2010, 2, 1)),
    "ice": Example("ice", "Contract categories, with the house beside the members", date(2024, 2, 1)),
}


def load_example(name: str, location: str) -> Book:
    """Through the ordinary import. Loading it again adds nothing, and a book that is no demo is left alone."""
    example = EXAMPLES[name]
    clock = StoryClock(datetime.combine(example.first_day, OPENING_TIME))
    opener = f"{ACTOR} {name}"
    with _book_for(example, location, opener, clock) as book:
        if next(book.history().recorded()).actor != opener:
            message = f"{book.name} is not a book of this demo; give another with --book"
            raise Refusal("book-already-exists", message, field="book")
        rows = _rows(f"{name}.csv", book)
        if example.slip:
            sittings = sittings_with_slip(rows, _rows(example.slip.journal, book), example.slip, book.zone)
        else:
            sittings = sittings_of(rows, book.zone)
        relive(book, clock, sittings, ACTOR)
    return Book.open(location)


def _book_for(example: Example, location: str, opener: str, clock: StoryClock) -> Book:
    try:
        return Book.open(location, clock=clock)
    except StoreFault as fault:
        if fault.name != "book-does-not-exist":
            raise
    return Book.create(location, example.rulebook, settings=example.settings, actor=opener, clock=clock)


def _rows(journal: str, book: Book) -> list[Row]:
    rows = []
    for row in read_journal(FOLDER / journal, book.zone):
        if isinstance(row, Refusal):
            raise row
        rows.append(row)
    return rows
