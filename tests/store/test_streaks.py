"""A writer that appends in quick succession does not ask where the book ends, and must come to no harm by that."""

from datetime import UTC, datetime

import pytest
from eventsourcing.persistence import IntegrityError

from ledger import Book
from ledger.appending import recent
from ledger.appending.streak import LONG
from ledger.commands import Admit
from ledger.store.mapper import EntryMapper
from projections.verification import verify
from tests.support.books import pay, sums
from tests.support.pooler import pooled
from tests.support.tampering import refused, sql

NOW = datetime(2025, 3, 3, 12, tzinfo=UTC)


def run_on(book, name="run"):
    for number in range(LONG):
        book.record(pay(1), ref=f"{name}-{number}")


def held(book):
    return sums(book, "balances", "party", "held")


def running_book(location):
    book = Book.create(location, "nasdaq", clock=lambda: NOW)
    book.record(Admit(member="A", service="commodity"))
    run_on(book)
    return book


@pytest.fixture
def book(location):
    with running_book(location) as book:
        yield book


def test_nothing_is_read_and_what_another_writer_did_meanwhile_is_heeded(book, location, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(book.log.database, "query", None)
        assert book.record(pay(10), ref="unasked").recorded
    with Book.open(location, clock=lambda: NOW) as other:
        other.record(pay(100))
        assert book.record(pay(1000)).changes[0].before == LONG + 110
        run_on(book, "second")
        other.record(Admit(member="B", service="commodity"))
        assert book.record(pay(7, "B")).recorded
        run_on(book, "third")
        other.record(pay(5, "B"), ref="sent-to-both")
        assert book.record(pay(5, "B"), ref="sent-to-both").skipped
    assert held(book) == {"A": 3 * LONG + 1110, "B": 12}
    assert verify(book).ok


def test_a_retry_is_skipped_even_if_its_reference_is_too_old_to_be_remembered(book, monkeypatch):
    assert book.record(pay(1), ref="run-0").skipped
    book.record(pay(20), at=NOW)
    assert book.record(pay(20), at=NOW).skipped
    run_on(book, "second")
    monkeypatch.setattr(recent.RecentReferences, "may_hold", lambda *_: False)
    with refused("reference-is-taken"):
        book.record(pay(2), ref="run-0")
    assert held(book) == {"A": 2 * LONG + 20}


def test_an_entry_is_not_hung_on_another_one_of_the_same_number(book):
    """As after a failover to a replica that lacked the last entry, and has taken another in its place."""
    head = book.log.head()
    entry = book.record(pay(3), dry_run=True).entries[0]
    with pytest.raises(IntegrityError):
        book.log.append_presuming(entry, head._replace(hash="f" * 64))
    assert book.log.lengths() == (head.number, head.number)


def test_a_write_that_is_interrupted_half_way_leaves_nothing(book, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    last = book.log.head().number
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(EntryMapper, "to_stored_event", interrupt)
        book.record(pay(50))
    assert book.log.lengths() == (last, last)
    book.record(pay(4))
    assert held(book) == {"A": LONG + 4}


def test_behind_a_pooler_the_entry_and_its_index_row_commit_together_and_durably(postgres):
    url = postgres.new_database()
    sql(url, f"ALTER DATABASE {sql(url, 'SELECT current_database()')[0][0]} SET synchronous_commit = off")
    with pooled(url) as through, running_book(through) as book:
        sql(
            url,
            """ALTER TABLE dfl_entries ADD CONSTRAINT durable
                CHECK (current_setting('synchronous_commit') = 'on') NOT VALID""",
        )
        book.record(pay(5))
    transactions = "SELECT xmin::text FROM dfl_{} WHERE {} = 11"
    assert sql(url, transactions.format("index", "number")) == sql(
        url, transactions.format("entries", "originator_version")
    )
    assert sql(url, "SELECT max(number) FROM dfl_index") == [(LONG + 3,)]
