"""A book that keeps waypoints, as a server's does, gives the answers of one that keeps none."""

from datetime import timedelta
from threading import Barrier, Thread

import pytest

from interfaces.examples import load_example
from ledger import Book, Row
from ledger.store import snapshots, waypoints
from ledger.store.entries import encode
from projections import view
from projections.statements import walk_for_all
from tests.store.corrected import CORRECTIONS, LATER
from tests.support.books import record, sums

PAYMENT = "at,command,member,service,amount\n{},contribute,A,commodity,{}"


def answers(book, since):
    history = book.history("2026-01-31")
    walk_for_all(history, since)
    members = list(history.state.members)[-3:]
    return [
        encode(history.state),
        *(view(name, history).content() for name in ("liability", "trial-balance")),
        view("obligations", history, since=since.isoformat()).content(),
        *(view("obligations", history, defaulter=name).content() for name in history.state.defaults),
        *(view("statement", history, member=name, since=since.isoformat()).content() for name in members),
    ]


@pytest.mark.parametrize("lag", [0, 10**6])
def test_answers_keep_up_with_two_defaults(tmp_path, monkeypatch, lag):
    monkeypatch.setattr(waypoints, "LAG", lag)
    with load_example("every-layer", str(tmp_path / "example.db")) as example:
        rows = [Row(entry.command, entry.at, entry.ref) for entry in example.history().entries()][1:]
    since = rows[0].at + timedelta(days=1)
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test") as plain, Book.open(tmp_path / "book.db") as served:
        served.keep_waypoints()
        for start in range(0, len(rows), 5):
            plain.record_all(rows[start : start + 5], actor="test")
            assert answers(served, since) == answers(plain, since)
        assert len(plain.history().state.defaults) == 2


def test_a_correction_puts_every_waypoint_out_of_use(fund):
    record(fund, LATER)
    since = fund.history("2025-02-05").as_of
    with Book.open(fund.name) as served:
        served.keep_waypoints()
        before = answers(served, since)
        record(fund, CORRECTIONS)
        assert before != answers(served, since) == answers(fund, since)


def test_later_entries_are_folded_without_going_back_to_a_snapshot(fund, monkeypatch):
    fund.keep_waypoints()
    earlier = fund.history()
    assert sums(fund, "balances", "party", "held")["A"] == 40_000_000
    record(fund, PAYMENT.format("2025-04-07", 5))
    monkeypatch.delattr(snapshots, "state_at")
    assert sums(fund, "balances", "party", "held")["A"] == 40_000_005
    assert earlier.state.account("A", "commodity").cash == 40_000_000_00


def test_a_past_instant_gains_nothing_from_later_entries(fund):
    fund.keep_waypoints()
    for day in (7, 8, 9):
        record(fund, PAYMENT.format(f"2025-04-0{day}", 5))
        assert sums(fund, "balances", "party", "held", as_of="2025-04-07")["A"] == 40_000_005


def test_what_one_reader_does_to_its_state_reaches_no_other(fund):
    fund.keep_waypoints()
    fund.history().state.accounts.clear()
    assert fund.history().state.accounts


def test_of_those_who_ask_at_once_only_one_does_the_work(fund):
    fund.keep_waypoints()
    history = fund.history()
    together = Barrier(4)
    done = []

    def ask():
        together.wait()
        history.at(history.as_of).shared("work", lambda: done.append(view("liability", fund.history())))

    threads = [Thread(target=ask) for _ in range(together.parties)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(done) == 1
