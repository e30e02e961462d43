"""The kept totals of the postings spare a trial balance the reading of a long book, and change no answer."""

import shutil

import pytest

from ledger import Book, Refusal
from ledger.store import snapshots, totals
from ledger.store.opening import restore
from ledger.store.ordering import Place
from ledger.store.packing import pack, unpack
from projections import view
from tests.audit.eventful import as_if_long, checked, eventful  # noqa: F401
from tests.support.tampering import sql

KEPT = "substr(layout, 1, 6) = 'totals'"
LISTING = f"SELECT * FROM dfl_snapshots WHERE {KEPT} ORDER BY slot"
CASH = (("assets", "cash", "commodity"), "EUR")


@pytest.fixture(scope="module", autouse=True)
def _often():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(totals, "EVERY", 4)
        yield


@pytest.fixture(scope="module")
def honest(tmp_path_factory, _often):
    eventful(path := tmp_path_factory.mktemp("honest") / "book.db").book.close()
    return path


@pytest.fixture
def book(honest, tmp_path):
    return shutil.copy(honest, tmp_path)


def check_answers(location, known_entries=(None,)):
    with Book.open(location, read_only=True) as book:
        for known_entry in known_entries:
            for day in ("2025-02-12", "2025-02-18", "2025-03-09", "2025-03-18", "2025-05-01"):
                kept = book.history(day, known_entry=known_entry)
                assert kept.posted() == book.history(day, known_entry=known_entry, use_snapshots=False).posted()


def forge_totals(location, number, monkeypatch):
    """One cent too many, under a good digest."""
    sql(location, f"DELETE FROM dfl_snapshots WHERE {KEPT} AND slot = {number}")
    with Book.open(location) as book, monkeypatch.context() as patch:
        mark = book.log.mark(number)
        true = totals.posted_at(book.log, mark, mark.horizon).balances
        patch.setattr(totals, "posted_at", lambda *_: totals.PostedSoFar({**true, CASH: true[CASH] + 1}))
        totals.extend(book.log, number - 1, number)


def test_they_give_what_all_the_entries_give_across_a_default_a_late_row_a_return_and_a_void(honest):
    check_answers(honest, range(18, 49))


def test_they_are_kept_after_every_ordinary_entry_that_is_due(honest):
    assert [row[1] for row in sql(honest, LISTING)] == [4, 8, 12, 16, 20, 24, 28, 32, 40, 44, 48]


def test_a_trial_balance_reads_only_the_entries_after_the_latest(honest, monkeypatch):
    posted = []
    monkeypatch.setattr(totals.PostedSoFar, "with_those_of", lambda so_far, entries: posted.extend(entries))
    with Book.open(honest, read_only=True) as book:
        book.history(known_entry=47).posted()
    assert [entry.number for entry in posted] == [45, 46, 47]


def test_a_false_snapshot_is_still_found_out_by_a_trial_balance(book):
    with Book.open(book) as opened:
        log = opened.log
        place = Place(log.mark(48).effective, 48)
        snapshot, _ = snapshots.load(log, place, 48)
        state = unpack(snapshot.packed)
        state.account("A", "commodity").cash += 1
        sql(book, f"DELETE FROM dfl_snapshots WHERE NOT {KEPT} AND slot = 48")
        snapshots.save(log, [snapshot._replace(packed=pack(state))])
        with pytest.raises(Refusal, match="liabilities:contribution:commodity:A is"):
            view("trial-balance", opened.history())


def test_missing_totals_change_no_answer_and_a_rebuild_or_a_restore_makes_them(honest, book, location, dfl):
    sql(book, f"DELETE FROM dfl_snapshots WHERE {KEPT} AND slot > 20")
    check_answers(book)
    with Book.open(book, read_only=True) as source:
        restore(source.log, copy := location.replace("book.db", "copy.db"))
    dfl("rebuild", "--book", book)
    assert sql(book, LISTING) == sql(honest, LISTING)
    assert len(sql(copy, LISTING)) == len(sql(honest, LISTING))
    check_answers(copy)
    assert checked(copy).ok


@pytest.mark.parametrize("damage", ["state = 'junk'", "state = x'00'", "digest = ''"])
def test_damaged_totals_are_passed_over_with_a_warning_and_verify_names_them(book, dfl, caplog, damage):
    sql(book, f"UPDATE dfl_snapshots SET {damage} WHERE {KEPT} AND slot = 48")
    check_answers(book)
    assert "the totals at entry 48 are damaged" in caplog.text
    assert "postings at entry 48 do not follow" in dfl("verify", "--book", book, status=1).err


@pytest.mark.parametrize("number", [8, 44])
def test_verify_catches_forged_totals_in_one_pass_and_in_stretches(book, monkeypatch, number):
    forge_totals(book, number, monkeypatch)
    report = checked(book).content()
    assert report == checked(book, workers=3).content()
    assert [(each["check"], each["entry"]) for each in report["findings"]] == [("snapshots", number)]


def test_true_totals_need_no_second_pass(honest, caplog):
    caplog.set_level("INFO", "ledger")
    assert checked(honest, workers=3).ok
    assert "again in one pass" not in caplog.text


def test_totals_at_a_place_that_verify_does_not_look_at_are_never_used(book, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(totals, "EVERY", 47)
        forge_totals(book, 47, monkeypatch)
    check_answers(book, [47])
