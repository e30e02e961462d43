"""What a practice book starts with."""

import shutil
from pathlib import Path

import pytest

from interfaces.examples import load_example
from ledger import Attachment, Book, Papers
from ledger.commands import ClosePeriod, EraseFile, SetRate, Upgrade, Void
from ledger.drills import catch_up, end_drill, move_clock
from projections import view
from projections.verification import verify
from tests.drills.conftest import drill_of, shown
from tests.support.books import FUND, first_revision_book, record, sums
from tests.support.tampering import DEFAULT, LATE, defaulted, refused

RELEASE_1 = Path(__file__).parents[1] / "frozen" / "format-1"


def test_it_has_the_same_figures_and_no_hash_in_common(location, tmp_path):
    with Book.open(defaulted(location, late=True)) as real, drill_of(real, tmp_path / "practice.db") as practice:
        assert real.history().entry == 23
        for name in ("balances", "waterfall", "obligations"):
            assert view(name, practice.history()).rows == view(name, real.history()).rows
        hashes = [{entry.hash for entry in book.history().recorded()} for book in (real, practice)]
        assert hashes[0].isdisjoint(hashes[1])
        assert practice.log.entry(24).command.hash == real.history().hash
        assert verify(practice).ok


def test_it_starts_before_a_default_that_was_imported_afterwards(real, location):
    record(real, DEFAULT)
    with drill_of(real, location, "2025-03-01T12:00") as practice:
        assert shown(practice) == "2025-03-01 12:00"
        assert not practice.history().state.defaults
        move_clock(practice, "2025-03-05")
        record(practice, DEFAULT)
        assert sums(practice, "waterfall", "party", layer="fund") == {"A": 20e6, "B": 10e6, "C": 5e6, "E": 5e6}
        assert verify(practice).ok


def test_later_corrections_are_given_again_unless_the_belief_of_the_day_is_asked_for(dfl, tmp_path):
    load_example("nasdaq", demo := str(tmp_path / "demo.db")).close()
    for option, held in (("--as-of", 20_000_000), ("--known-at", 15_000_000)):
        into = tmp_path / f"{held}.db"
        dfl("drill", "--book", demo, "--into", into, option, "2018-09-12")
        with Book.open(into) as practice:
            assert sums(practice, "balances", "party", "held", as_of="2018-09-10")["M002"] == held
            assert shown(practice) in ("2018-09-12 23:59", "2018-09-13 00:00")


def test_a_correction_that_cannot_be_given_again_is_told_of(real, dfl, tmp_path):
    real.record(ClosePeriod(until="2025-02-28"), at="2025-02-28T18:00")
    record(real, "at,command,reason\n2025-03-05T09:00,reopen-period,a payment was missed")
    record(real, LATE)
    done = dfl("drill", "--book", real.name, "--into", tmp_path / "practice.db", "--as-of", "2025-02-28T19:00")
    assert "lacks corrections that were recorded after entry 19" in done.err and "period-is-closed" in done.err
    dfl("verify", "--book", tmp_path / "practice.db")


@pytest.mark.parametrize("source", ["book.db", "export.zip"])
def test_a_book_of_release_1_keeps_its_rules_and_can_rehearse_its_upgrade(source, dfl, tmp_path):
    copy = Path(shutil.copy(RELEASE_1 / source, tmp_path))
    dfl("drill", "--book", copy, "--into", tmp_path / "practice.db")
    assert copy.read_bytes() == (RELEASE_1 / source).read_bytes()
    with Book.open(tmp_path / "practice.db") as practice:
        [entry] = practice.record(SetRate(currency="CHF", rate="0.95")).entries
        assert (entry.revision, entry.format) == (1, 2)  # a format that release 1 refuses
        practice.record(Upgrade())
        assert verify(practice).ok


def test_an_upgrade_that_restated_the_past_is_given_again(tmp_path):
    with first_revision_book(tmp_path / "old.db", "nasdaq") as real:
        record(real, FUND)
        record(real, DEFAULT)
        start = "2025-03-01"
        real.record(Upgrade(), restate=True)
        with drill_of(real, tmp_path / "practice.db", start) as practice:
            assert catch_up(practice, real.history(start), practice.history().entry - 1)
            assert practice.history().state.revision == 2
            assert view("balances", practice.history(start)).rows == view("balances", real.history(start)).rows


def test_evidence_is_copied_but_an_erased_file_does_not_come_back(real, tmp_path):
    kept = Attachment.of("kept.txt", b"kept")
    erased = Attachment.of("erased.txt", b"erased")
    real.record(SetRate(currency="SEK", rate=11), at="2025-03-01", papers=Papers("", (kept, erased)))
    real.record(EraseFile(file_id=erased.hash[:12], reason="personal data"))
    with drill_of(real, tmp_path / "practice.db", "2025-03-02") as practice:
        assert practice.history().file(kept.hash).content == b"kept"
        with refused("file-was-erased"):
            practice.history().file(erased.hash)
        assert verify(practice).ok


def test_an_ended_drill_can_be_taken_up_in_a_copy(practice, tmp_path):
    move_clock(practice, "2025-06-01")
    end_drill(practice)
    with drill_of(practice, tmp_path / "again.db", name="Second try") as again:
        again.record(SetRate(currency="SEK", rate=11))
        assert shown(again) == "2025-06-01 00:00"
        assert {entry.drill.name for entry in again.history().recorded()} == {"Second try"}
        assert verify(again).ok


def test_it_never_lands_in_a_book_and_needs_a_plain_name(real, tmp_path):
    with refused("book-already-exists"):
        drill_of(real, real.name)
    with refused("field-is-invalid"):
        drill_of(real, tmp_path / "practice.db", name="two\nlines")
    assert real.history().entry == 18 and not (tmp_path / "practice.db").exists()


def test_users_that_the_role_may_not_read_stop_it_before_anything_is_made(real, dfl, tmp_path, monkeypatch):
    dfl("user", "add", "olga", "--role", "operator", "--book", real.name)
    monkeypatch.setattr("ledger.store.database.Database.allows", lambda self, table, *rights: table != "dfl_users")
    call = ("drill", "--book", real.name, "--into", tmp_path / "practice.db")
    assert "users-are-out-of-sight" in dfl(*call, status=1).err
    assert "0 users" in dfl(*call, "--without-users").out


def test_a_later_void_is_given_again(real, tmp_path):
    record(real, DEFAULT)
    real.record(Void(target="#7", reason="never paid"), restate=True)
    with drill_of(real, tmp_path / "practice.db", "2025-03-01") as practice:
        assert catch_up(practice, real.history("2025-03-01"), 18) == 1
        assert "B" not in sums(practice, "balances", "party", "held")


def test_a_row_that_would_give_other_results_is_not_given_again(real, tmp_path):
    real.record(SetRate(currency="SEK", rate=11), at="2025-03-05")
    record(real, DEFAULT)
    with drill_of(real, tmp_path / "practice.db", "2025-03-04T17:00") as practice:
        record(practice, LATE)
        with refused("correction-cannot-be-copied"):
            catch_up(practice, real.history("2025-03-04T17:00"), 18)
