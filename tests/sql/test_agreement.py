"""One SELECT gives what the views give, as of any instant and as known at any other."""

from datetime import UTC, date, datetime, timedelta
from random import Random

import pytest

from ledger import Book
from ledger.commands import Upgrade
from ledger.instants import TICK
from projections.sql import StandardTables, TrackedTables, catch_up
from tests.frozen.freeze import record_every_event
from tests.frozen.releases import BOOKS
from tests.properties.crossings import Crossings
from tests.properties.desk import Desk
from tests.properties.last_resort import LastResort
from tests.rules.journals import BOND, House, members
from tests.sql.answers import QUESTIONS, assert_agree, everything, project
from tests.support.books import first_revision_book
from tests.support.cases import play
from tests.support.tampering import defaulted


def correct(desk, random):
    """Void an earlier row, or pay one in again late. Says whether the book took it."""
    if random.random() < 0.5:
        target = random.choice(desk.rows)["ref"]
        row = {"command": "void", "target": target, "reason": "wrong", "at": desk.rows[-1]["at"]}
    else:
        row = random.choice(desk.taken("contribute"))
    taken = desk.record(row | {"ref": f"correction-{desk.book.history().entry}"}, restate=True)
    if taken:
        desk.rows.pop()  # the story goes on from its own last row
    return taken


def moments(book, random, count):
    """Instants at, just before and long after entries; knowledge by number, and by time."""
    entries = list(book.history().recorded(1))
    yield entries[-1].recorded, entries[-1].number
    for _ in range(count):
        known = random.choice(entries[len(entries) // 2 :])
        as_of = random.choice(entries[len(entries) // 3 :]).at + random.choice([-TICK, 0 * TICK, timedelta(days=9)])
        yield max(as_of, entries[0].at), random.choice([known.number, known.recorded, known.recorded - TICK])


@pytest.mark.parametrize(
    ("rulebook", "kind", "opening", "seed"),
    [
        ("nasdaq", Crossings, Book.create, 1),
        ("nasdaq", LastResort, Book.create, 2),
        ("nasdaq-2012", Crossings, first_revision_book, 3),
        ("lch", Crossings, Book.create, 6),
        ("ice", LastResort, Book.create, 7),
    ],
)
def test_seeded_histories_with_corrections(rulebook, kind, opening, seed, tmp_path):
    random = Random(seed)
    with Desk(rulebook, opening) as desk, TrackedTables(tmp_path / "followed.db") as tables:
        corrections = 0
        for step, _ in enumerate(kind(desk, random).tell(12)):
            if step % 2:
                corrections += correct(desk, random)
            if step % 3 == 0:
                catch_up(desk.book, StandardTables(tables, desk.book))
        if opening is first_revision_book:
            desk.book.record(Upgrade(), restate=True)
        catch_up(desk.book, StandardTables(tables, desk.book))
        answered = {name for each in moments(desk.book, random, 8) for name in assert_agree(tables, desk.book, *each)}
        assert corrections and answered >= QUESTIONS.keys() - {"recoveries"}
        project(desk.book, tmp_path / "at-once.db")
    assert everything(tmp_path / "followed.db") == everything(tmp_path / "at-once.db")


@pytest.mark.parametrize("name", ["leavers", "contribution-days", "fallen-collateral"])
def test_exports_of_release_1(name, tmp_path):
    frozen = next(book for book in BOOKS if book.name.endswith(name))
    with Book.open(frozen.export(tmp_path), read_only=True) as book, TrackedTables(tmp_path / "t.db") as tables:
        catch_up(book, StandardTables(tables, book))
        for moment in moments(book, Random(1), 4):
            assert_agree(tables, book, *moment)


@pytest.mark.parametrize(
    "name", ["crossings/nasdaq-defaults-end", "going-live/returned-payment", "going-live/opening-position"]
)
def test_mergers_returned_payments_and_opening_positions(name, tmp_path):
    with play(name, tmp_path / "book.db") as book, TrackedTables(tmp_path / "t.db") as tables:
        catch_up(book, StandardTables(tables, book))
        for moment in moments(book, Random(1), 3):
            assert_agree(tables, book, *moment)


def test_collateral_is_held_at_its_value_even_when_a_haircut_begins_without_an_entry(location, tmp_path):
    fund = House(tmp_path / "fund.db", "nasdaq")
    with fund.book as book, TrackedTables(location) as tables:
        fund.record(members("commodity", A="1m"), BOND, "deposit-asset A commodity 1000 asset=BOND")
        fund.record("02-04 list-asset asset=BOND haircut=10 effective=2025-06-02")
        noticed = book.history().entry
        fund.record("02-05 set-price asset=BOND price=2 ref=doubled")
        fund.record("07-01 set-price asset=BOND price=3; deposit-asset A commodity 500 asset=BOND")
        doubled = book.history().entry
        catch_up(book, StandardTables(tables, book))
        fund.record("07-02 void target=doubled reason=mistyped", restate=True)
        catch_up(book, StandardTables(tables, book))

        def bonds(day, known):
            sql = """SELECT sum(held_minor - cash_minor) FROM accounts
                WHERE day <= ? AND recorded_entry <= ? AND ? < withdrawn_entry"""
            return tables.query(sql, day, known, known)[0][0]

        days = [date(2025, 6, 1), date(2025, 6, 2), date(2025, 7, 1)]
        assert [bonds(day, noticed) for day in days] == [1000_00, 900_00, 900_00]
        assert [bonds(day, doubled) for day in days] == [2000_00, 1800_00, 4050_00]
        assert [bonds(day, book.history().entry) for day in days] == [1000_00, 900_00, 4050_00]
        midnight = datetime(2025, 6, 1, 22, tzinfo=UTC)
        for as_of in (midnight - TICK, midnight):
            assert_agree(tables, book, as_of, doubled)


def test_every_type_of_event(tmp_path):
    """A new event that changes a figure behind the tables' back fails here."""
    record_every_event(path := str(tmp_path / "book.db"))
    with Book.open(path) as book, TrackedTables(tmp_path / "t.db") as tables:
        catch_up(book, StandardTables(tables, book))
        for moment in moments(book, Random(1), 2):
            assert_agree(tables, book, *moment)


def test_both_databases_answer_through_a_restatement(location, tmp_path):
    with Book.open(defaulted(tmp_path / "fund.db", late=True)) as book, TrackedTables(location) as tables:
        assert catch_up(book, StandardTables(tables, book)) == range(1, 24)
        last = book.log.entry(23)
        for known in (21, 22, 23, last.recorded - TICK, last.recorded):
            assert_agree(tables, book, last.at, known)
        sql = """SELECT sum(amount_minor) FROM shares WHERE party = 'B' AND day <= '2025-03-04'
            AND recorded_entry <= ? AND ? < withdrawn_entry"""
        assert tables.query(sql, 21, 21) == [(10_000_000_00,)]
        assert tables.query(sql, 23, 23) == [(16_000_000_00,)]
