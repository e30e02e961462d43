"""Feeding a book's entries to a projection, so that each counts exactly once."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from threading import Event

from eventsourcing.persistence import Tracking
from eventsourcing.projection import Projection

from ledger import Book, Entry, Refusal, StoreFault
from projections.sql.tracked import AlreadyTaken, TrackedTables

PAGE = 1000  # entries in one transaction, unless a correction is longer
PAUSE_SECONDS = 1.0
_PASSING = {"book-is-unreachable", "book-is-locked", "outcome-is-unknown"}
_log = logging.getLogger("ledger")


def catch_up(book: Book, projection: Projection[TrackedTables]) -> range:
    """Process the entries that the projection has not had. Returns their numbers."""
    while True:
        with suppress(AlreadyTaken):
            done = _position(book, projection)
            history = book.history()
            for page in _pages(history.recorded(done)):
                with projection.view.taking(projection.name, page):
                    for entry in page:
                        projection.process_event(entry, Tracking(projection.name, entry.number))
            return range(done + 1, history.entry + 1)


def follow(
    book: Book,
    projection: Projection[TrackedTables],
    stop: Event | None = None,
    tell: Callable[[range], None] = lambda taken: None,
) -> None:
    """Catch up again and again until `stop` is set, and wait for a database that is away. `tell` hears of news."""
    stop = stop or Event()
    trouble = ""
    while not stop.is_set():
        try:
            if taken := catch_up(book, projection):
                tell(taken)
            trouble = ""
        except StoreFault as fault:
            if fault.name not in _PASSING:
                raise
            if fault.name != trouble:
                _log.warning("the tables are falling behind, and will catch up: %s", fault.message)
            trouble = fault.name
        stop.wait(PAUSE_SECONDS)


def _position(book: Book, projection: Projection[TrackedTables]) -> int:
    """The last entry that the tables hold, which must be this book's."""
    view = projection.view
    done = view.max_tracking_id(projection.name) or 0
    if not done:
        return 0
    tracked = view.tracked_hash(projection.name, done)
    if tracked is None and view.max_tracking_id(projection.name) != done:
        raise AlreadyTaken
    if done > book.log.head().number or tracked != book.log.entry(done).hash:
        message = (
            f"{view.name} holds an entry {done:,} that {book.name} does not: the tables are those of another book, "
            "or the book has been restored or rewritten. Keep them as evidence, and fill an empty database"
        )
        raise Refusal("tables-are-of-another-book", message, field="into")
    return done


def _pages(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """No page ends inside a correction, whose entries became known together."""
    page: list[Entry] = []
    for entry in entries:
        page.append(entry)
        if len(page) >= PAGE and (entry.correction is None or entry.correction.last == entry.number):
            yield page
            page = []
    if page:
        yield page
