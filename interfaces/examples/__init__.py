"""Example journals, and loading one into a book of its own."""

from dataclasses import dataclass, field
from pathlib import Path

from interfaces.files.journal import read_journal
from ledger import Book, Refusal, StoreFault

FOLDER = Path(__file__).parent
ACTOR = "demo"


@dataclass(frozen=True, slots=True)
class Example:
    rulebook: str
    about: str
    settings: dict[str, object] = field(default_factory=dict)


EXAMPLES = {
    # In 2018 the interim period was 90 days from the start.
    "nasdaq": Example("nasdaq", "The power default of September 2018", {"interim.days": 90}),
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
        book = Book.create(location, example.rulebook, settings=example.settings, actor=f"{ACTOR} {name}")
    try:
        if next(book.history().recorded()).actor != f"{ACTOR} {name}":
            message = f"{book.name} is not a book of this demo; give another with --book"
            raise Refusal("book-already-exists", message, field="book")
        book.record_all(read_journal(FOLDER / f"{name}.csv", book.zone), actor=ACTOR)
    except BaseException:
        book.close()
        raise
    return book
