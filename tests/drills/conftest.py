import pytest

from ledger import Book
from ledger.drills import start_drill
from tests.web.conftest import _cheap_hashes, clock, usual_book  # noqa: F401


def drill_of(real, location, as_of=None, **options):
    return start_drill(real, real.history(as_of), location, **{"name": "Spring test", "actor": "dora", **options})


def shown(book: Book):
    return f"{book.history().as_of.astimezone(book.zone):%Y-%m-%d %H:%M}"


@pytest.fixture
def real(tmp_path, clock):  # noqa: F811
    """The usual fund of 18 entries, at 09:00 on 6 March 2025 in Stockholm."""
    with usual_book(tmp_path / "real.db", clock) as book:
        yield book


@pytest.fixture
def practice(real, tmp_path):
    with drill_of(real, tmp_path / "practice.db") as book:
        yield book
