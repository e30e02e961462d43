import csv
import io
from unittest.mock import patch

import pytest

from ledger import Book
from tests.support.books import record
from tests.support.cases import play

# Each is syntax somewhere, and several differ only in what a careless writer would drop or replace.
NAMES = (
    *("=1+1", "'=1+1", "@SUM(A1)", "a;=1+1", "<b>", "<r><t>x</t></r>", "_x0041_", "[bold]x[/bold]"),
    *("#emph[x]", '#read("x")', "*x* $y$ -- z", "../up", "a:b  ;c", "a:b ;c", "a%3Ab  ;c", "a:b\xa0 ;c", "a-b"),
    *("(virtual)", "[2020-01-01]", "Åland & Söner, AB"),
)


@pytest.fixture(scope="session")
def played(tmp_path_factory):
    """The path of the book that a worked case leaves. It is shared, so only read it."""
    paths = {}

    def path(name):
        if name not in paths:
            paths[name] = tmp_path_factory.mktemp("case") / "book.db"
            play(name, paths[name]).close()
        return paths[name]

    return path


@pytest.fixture(scope="session")
def default(played):
    """A default of 149m that reaches the guarantees, with three recoveries."""
    return played("core/waterfall-and-recoveries")


@pytest.fixture(scope="session")
def odd(tmp_path_factory):
    """Member n of NAMES holds 100,000 + n. The first defaults, and the fund bears some of its loss."""
    path = tmp_path_factory.mktemp("odd") / "book.db"
    journal = io.StringIO()
    rows = csv.writer(journal)
    rows.writerow(["at", "command", "member", "service", "amount", "ref"])
    for number, name in enumerate(NAMES):
        rows.writerow(["2025-02-03T09:00", "admit", name, "commodity", "", ""])
        rows.writerow(["2025-02-03T09:00", "contribute", name, "commodity", 100_000 + number, f"{name}, date:1999"])
    rows.writerow(["2025-03-03T10:00", "declare-default", NAMES[0], "", "", ""])
    rows.writerow(["2025-03-03T11:00", "record-loss", NAMES[0], "commodity", 500_000, ""])
    rows.writerow(["2025-03-03T12:00", "realise", "", "", "", ""])
    with (
        Book.create(path, "nasdaq", actor="test") as book,
        patch("ledger.slips.names.NewNames.refusals", return_value=[]),  # release 1 took names that look alike
        patch("ledger.appending.recent.RecentReferences.refusals", return_value=[]),
    ):
        record(book, journal.getvalue())
    return path
