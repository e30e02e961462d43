"""A book that is shared out among workers gets the very report that one pass gives."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from ledger import Book
from ledger.store import concordance, packing, snapshots
from ledger.store.opening import restore, unchecked_log
from projections import view
from projections.verification import CheckOptions, replay
from projections.verification.stretches import planning, sharing, workers
from projections.verification.stretches.workers import StretchWorker
from tests.audit.eventful import EVERY, as_if_long, both_ways, change_the_rules, checked, forge  # noqa: F401
from tests.support.tampering import lines_of, overwrite, refused, replacing, sql, zipped


@pytest.fixture(scope="module")
def passed(honest):
    report = checked(honest)
    assert report.ok and "files" in report.passed
    return report.content()


@pytest.mark.parametrize(
    "change",
    ["SELECT 1", "DELETE FROM dfl_snapshots", "DROP TABLE dfl_index"],
    ids=["whole", "no-snapshots", "no-index"],
)
def test_a_sound_book_needs_no_second_pass(book, second_passes, change):
    sql(book, change)
    assert both_ways(book)["ok"] and not second_passes()


def test_an_export_is_shared_out_and_still_gives_its_book(honest, tmp_path, dfl, second_passes):
    dfl("export", export := tmp_path / "book.zip", "--book", honest)
    found = []
    for count in (1, 3):
        report, book = replay(export, options=CheckOptions(workers=count))
        with book:
            found.append((report.content(), view("balances", book.history("2025-05-01")).rows))
    assert found[0] == found[1] and found[0][0]["ok"] and not second_passes()


def test_an_export_that_ends_too_soon_is_not_passed(honest, tmp_path):
    lines = lines_of(honest)
    report, book = replay(zipped(tmp_path / "cut.zip", lines[:-1], lines), options=CheckOptions(workers=3))
    book.close()
    assert f"entry {len(lines)} is missing" in report.findings[0].message


def test_differences_come_in_order_and_no_correction_is_blamed_for_an_earlier_one(honest, monkeypatch, second_passes):
    change_the_rules(monkeypatch, ["declare-default", "notify-exit", "return-payment"], list)
    report = both_ways(honest)
    assert [(each["entry"], each["correction"]) for each in report["differences"]] == [
        (27, None),
        (31, None),
        (37, None),
    ]
    assert report["entry"] == 26 and not second_passes()


def test_a_byte_changed_at_a_cut_is_named(book):
    overwrite(book, replacing(2 * EVERY, b'"actor":"test"', b'"actor":"best"')(lines_of(book)))
    assert both_ways(book)["findings"][0]["entry"] == 2 * EVERY


FORGED = {
    "a-reference-from-far-back": (lambda e: e[-1].update(ref="first"), "belongs to entry 19"),
    "a-reference-from-the-same-stretch": (lambda e: e[20].update(ref="first"), "belongs to entry 19"),
    "time-falls-at-a-cut": (lambda e: e[EVERY].update(recorded="2025-06-01T00:00:00Z"), "at an earlier time"),
    # A reference comes before a number, and this one belongs to entry 2, which the void's stretch does not read.
    "a-void-by-a-number-that-is-a-reference": (
        lambda e: (e[1].update(ref="23"), e[37]["command"].update(target="23")),
        "replaces another entry",
    ),
}


@pytest.mark.parametrize("name", FORGED)
def test_a_forgery_that_no_one_stretch_shows_is_named(book, name):
    change, words = FORGED[name]
    forge(book, lines_of(book), change)
    assert words in both_ways(book)["findings"][0]["message"]


def test_a_worker_that_began_from_a_false_snapshot_does_not_count(book, monkeypatch, second_passes):
    """Every snapshot is false alike, so each stretch agrees with the next. The first is left to show it."""
    with closing(unchecked_log(book)) as log:
        stored = [snapshots.load(log, *key)[0] for key in snapshots.keys(log)]
        sql(book, "DELETE FROM dfl_snapshots")
        for snapshot in stored:
            state = packing.unpack(snapshot.packed)
            state.pledges["Z"] = 1
            snapshots.save(log, [snapshot._replace(packed=packing.pack(state))])
    assert {finding["check"] for finding in both_ways(book)["findings"]} == {"snapshots"}
    # And as if the house had shown true ones to whoever compared them, and these to whoever began from them.
    monkeypatch.setattr("projections.verification.stretches.stretch._stored_seals", lambda *given: set())
    assert not checked(book, workers=3).ok
    assert "a snapshot that has not been proved" in second_passes()[-1]


def test_an_index_that_hides_a_correction_from_the_plan_is_named(book):
    sql(book, "UPDATE dfl_index SET reach = NULL")
    assert {finding["check"] for finding in both_ways(book)["findings"]} == {"index"}


def test_a_plan_that_foresees_nothing_only_costs_time(honest, passed, monkeypatch, second_passes):
    monkeypatch.setattr(planning.StretchPlanner, "_looks_back", lambda *given: ())
    assert checked(honest, workers=3).content() == passed and second_passes()


def test_a_short_book_starts_no_process(honest, monkeypatch):
    monkeypatch.setattr(sharing, "SHARE", 25)
    monkeypatch.delattr(sharing, "StretchWorker")
    assert checked(honest, workers=8).ok


def test_processes_check_a_book_on_postgresql_for_a_thread(honest, passed, postgres, monkeypatch, second_passes):
    monkeypatch.setattr(sharing, "StretchWorker", StretchWorker)
    monkeypatch.setattr(workers, "PROGRAM", f"import {snapshots.__name__} as s; s.EVERY = {EVERY}; {workers.PROGRAM}")
    with Book.open(honest) as source:
        restore(source.log, url := postgres.new_database())
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(checked, url, workers=2).result().content() == passed
    assert not second_passes()


@pytest.mark.parametrize("ending", ["pass", "import os; os.write(1, b'\\x80\\x04\\x95'); os._exit(9)"])
def test_a_worker_that_dies_is_an_error(honest, monkeypatch, ending):
    monkeypatch.setattr(sharing, "StretchWorker", StretchWorker)
    monkeypatch.setattr(workers, "PROGRAM", ending)
    with refused("worker-has-failed", "there is no verdict"):
        checked(honest, workers=2)


def test_where_no_process_can_be_started_one_pass_serves(honest, passed, monkeypatch, tmp_path):
    monkeypatch.setattr(sharing, "StretchWorker", StretchWorker)
    monkeypatch.setattr("sys.executable", str(tmp_path / "no-python"))
    assert checked(honest, workers=2).content() == passed


@pytest.mark.parametrize("further", [("--into", "new.db"), ("--set", "interim.days=5"), ("--keep-point", "point")])
def test_what_needs_both_verdicts_does_not_go_with_integrity_alone(dfl, further):
    assert "cannot go with --integrity-only" in dfl("replay", "book.zip", "--integrity-only", *further, status=2).err


@pytest.mark.parametrize("end", [10, 15, 45], ids=["within-a-stretch", "across-a-cut", "in-the-last-stretch"])
def test_each_volume_of_the_concordance_is_compared_wherever_the_cuts_fall(book, dfl, monkeypatch, second_passes, end):
    monkeypatch.setattr(concordance, "VOLUME", 5)
    dfl("rebuild", "--book", book)
    assert checked(book, workers=3).ok and not second_passes()
    sql(book, f"UPDATE dfl_snapshots SET digest = '' WHERE layout LIKE 'words%' AND slot = {end}")
    assert f"the concordance at entry {end} does not follow" in checked(book, workers=3).findings[0].message
