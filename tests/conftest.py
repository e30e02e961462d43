import gc
import os
from functools import partial
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from interfaces.cli import run
from ledger import Book
from ledger.events.defaults import CollateralFellShort
from ledger.store import snapshots
from projections.verification import verify
from tests.rules.journals import House
from tests.support.books import FUND, first_revision_book, record
from tests.support.postgres import Server
from tests.support.reuse import each_shipped_rulebook_read_once, each_verb_built_once

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000, 20, 1000)  # as `dfl` does, since most of what is made lives on


def pytest_runtest_setup():
    """Modules and collected tests live to the end, so no collection of garbage need look at them again."""
    gc.collect(1)
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith(("DFL_BOOK", "DFL_ACTOR", "DFL_PROGRAM", "PG"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="session", autouse=True)
def _reuse():
    with each_verb_built_once(), each_shipped_rulebook_read_once():
        yield


@pytest.fixture(scope="session")
def postgres():
    with Server("fsync = off") as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    """A place for a new book, once on each store."""
    if request.param == "sqlite":
        return str(tmp_path / "book.db")
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def fund(tmp_path):
    """A SQLite book under nasdaq that holds the usual fund."""
    with Book.create(tmp_path / "fund.db", "nasdaq", actor="test") as book:
        record(book, FUND)
        yield book


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def dfl(capsys):
    """Runs the command line in this process, and checks its exit status."""

    def call(*arguments, status=0):
        capsys.readouterr()
        done = Done(run([str(argument) for argument in arguments]), *capsys.readouterr())
        assert done.status == status, done.out + done.err
        return done

    return call


@pytest.fixture
def house(tmp_path):
    """`house(rulebook, *journals)` opens a book. At the end each must verify, and hold no empty shortfall."""
    opened = []

    def open_house(rulebook, *journals, **options):
        opened.append(House(tmp_path / f"{len(opened)}.db", rulebook, **options))
        opened[-1].record(*journals)
        return opened[-1]

    yield open_house
    for each in opened:
        with each.book as book:
            assert verify(book).findings == []
            assert all(event.amount for event in each.events(CollateralFellShort))


@pytest.fixture
def old_house(house):
    """As `house`, for a book at the first revision of the rules."""
    return partial(house, opening=first_revision_book)


@pytest.fixture
def frequent_snapshots(monkeypatch):
    monkeypatch.setattr(snapshots, "EVERY", 5)


@pytest.fixture
def unset(monkeypatch):
    """Typesetting is slow, so where the file is not the point its text stands in for it."""
    monkeypatch.setattr("interfaces.documents.paper._compile", lambda data, system_fonts: data.encode())
