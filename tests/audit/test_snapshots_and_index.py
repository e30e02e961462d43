"""What is kept beside the entries is checked too, and can be made again."""

import pytest

from ledger import Book
from ledger.store import packing, snapshots
from ledger.store.log import Log
from ledger.store.opening import connect
from tests.support.tampering import defaulted, first_finding, lines_of, overwrite, sql

pytestmark = pytest.mark.usefixtures("frequent_snapshots")


def test_a_forged_snapshot_is_caught_and_rebuilt(location, dfl):
    honest = dfl("balances", "--book", defaulted(location), "--as-of", "2025-03-05").out
    log = Log(connect(location))
    snapshot, _ = snapshots.load(log, *snapshots.keys(log)[-1])
    state = packing.unpack(snapshot.packed)
    state.account("A", "commodity").cash += 1
    true_but_misplaced = snapshot._replace(place=snapshot.place._replace(slot=21))
    for forged in (snapshot._replace(packed=packing.pack(state)), true_but_misplaced):
        sql(location, "DELETE FROM dfl_snapshots")
        snapshots.save(log, [forged])  # with a good digest
        assert first_finding(dfl, "--book", location)["check"] == "snapshots"
    log.close()
    dfl("rebuild", "--book", location)
    dfl("verify", "--book", location)
    assert dfl("balances", "--book", location, "--as-of", "2025-03-05").out == honest


def test_a_damaged_snapshot_is_passed_over_with_a_warning(location, dfl, caplog):
    honest = dfl("balances", "--book", defaulted(location), "--as-of", "2025-03-05").out
    sql(location, "UPDATE dfl_snapshots SET state = ? WHERE slot = 20", (b"junk",))
    assert dfl("balances", "--book", location, "--as-of", "2025-03-05").out == honest
    assert "snapshot at entry 20 is damaged" in caplog.text
    assert first_finding(dfl, "--book", location)["entry"] == 20


def test_snapshots_taken_at_other_intervals_verify(tmp_path, dfl, monkeypatch):
    book = defaulted(tmp_path / "book.db", late=True)
    monkeypatch.setattr(snapshots, "EVERY", 7)
    assert "ok  snapshots" in dfl("verify", "--book", book).out


def test_another_releases_snapshots_are_not_read_and_verify_advises_a_rebuild(tmp_path, dfl):
    sql(book := defaulted(tmp_path / "book.db"), "UPDATE dfl_snapshots SET layout = 'earlier', state = 'junk'")
    assert "missing or incomplete" in dfl("verify", "--book", book).out
    dfl("rebuild", "--book", book)
    assert "missing or incomplete" not in dfl("verify", "--book", book).out


def test_a_forged_index_row_is_caught_and_hides_nothing(location, dfl):
    defaulted(location)
    for change, number in (
        ("UPDATE dfl_index SET replaces = 4 WHERE number = 20", 20),
        ("UPDATE dfl_index SET effective = effective + 9000000000000 WHERE number = 4", 4),
        ("DELETE FROM dfl_index WHERE number = 4", 4),
    ):
        sql(location, change)
        finding = first_finding(dfl, "--book", location)
        assert (finding["check"], finding["entry"]) == ("index", number)
        assert "book-is-damaged" in dfl("obligations", "--book", location, "--as-of", "2025-02-04", status=1).err
        dfl("rebuild", "--book", location)
    dfl("verify", "--book", location)


def test_rebuild_does_not_erase_the_sign_of_a_cut_tail(location, dfl):
    overwrite(location, lines_of(defaulted(location))[:19])
    assert "index-contradicts-entries" in dfl("rebuild", "--book", location, status=1).err
    dfl("rebuild", "--book", location, "--trust-entries")
    with Book.open(location) as book:
        assert book.history().entry == 19
