"""Verifying onward from a point that the auditor has kept: what it costs, what it shows, and what it cannot."""

import json
import shutil
from dataclasses import replace

import pytest

from ledger import Book
from ledger.store import entries
from projections.verification import VerifiedPoint
from projections.verification.integrity import chain
from projections.verification.integrity.footholds import thinned
from tests.audit.eventful import EVERY, FUND, as_if_long, checked, eventful, forge  # noqa: F401
from tests.frozen.releases import FORMATS
from tests.rules.journals import House, default
from tests.support.books import first_revision_book
from tests.support.tampering import lines_of, overwrite, refused, replacing, sql

LAST = 48  # of the eventful book, whose last entries are three days apart and end on 25 April
NEW_DAYS = "05-05 contribute B commodity 11; 05-06 contribute B commodity 12; 05-07 contribute B commodity 13"


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    """The point is gathered from stretches, and read back from its bytes."""
    eventful(path := tmp_path_factory.mktemp("verified") / "book.db").book.close()
    return path, VerifiedPoint.read(checked(path, keep_point=True, workers=3).point.dump())


@pytest.fixture
def point(verified):
    return verified[1]


@pytest.fixture
def book(verified, tmp_path):
    return shutil.copy(verified[0], tmp_path)


@pytest.fixture
def point_file(point, tmp_path):
    (tmp_path / "point.json").write_bytes(point.dump())
    return tmp_path / "point.json"


def go_on(location, journal):
    house = House(location, "", opening=lambda *given, **options: Book.open(location))
    house._count = 100 + len(lines_of(location))
    with house.book:
        house.record(journal, restate=True)


def onward(book, point, **options):
    """The report of a check that did not have to read the whole book."""
    report = checked(book, from_point=point, **options)
    assert report.integrity.after == point.checkpoint.entry, report.notes
    return report


def earliest_read(monkeypatch, check):
    read = []
    parse = entries.read_entry
    with monkeypatch.context() as patch:
        for module in ("ledger.store.mapper", chain.__name__):
            patch.setattr(f"{module}.read_entry", lambda raw, number: read.append(number) or parse(raw, number))
        assert check().ok
    return min(read)


@pytest.mark.parametrize(
    ("journal", "earliest"),
    [
        (NEW_DAYS, LAST),
        ("04-23 contribute B commodity 5", 42),
        ("05-05 void target=#46 reason=mistake", 42),
        ("05-05 return-payment target=#46 reason=recalled", 42),
        ("03-09 contribute A commodity 2m", EVERY),
    ],
    ids=["new-days", "backdated", "void", "return", "restated-default"],
)
def test_it_reads_the_new_entries_and_what_they_correct(book, point, monkeypatch, journal, earliest):
    """The house's own snapshots are of no use to it."""
    go_on(book, journal)
    sql(book, "DELETE FROM dfl_snapshots")
    assert earliest_read(monkeypatch, lambda: onward(book, point)) >= earliest


def test_points_follow_one_another_and_end_as_one_pass_does(book, point):
    for journal in (NEW_DAYS, "04-20 contribute B commodity 5", "05-09 void target=#47 reason=mistake"):
        go_on(book, journal)
        point = onward(book, point, keep_point=True).point
    direct = checked(book, keep_point=True).point
    assert point.checkpoint == direct.checkpoint and point.groundwork.references == direct.groundwork.references
    assert set(point.groundwork.postings) == set(direct.groundwork.postings)
    assert point.groundwork.footholds[-1] == direct.groundwork.footholds[-1]


def test_many_new_entries_are_shared_out(book, point):
    go_on(book, ";".join(f"05-{day:02} contribute B commodity {day}" for day in range(1, 26)))
    go_on(book, "04-23 contribute B commodity 5")
    assert onward(book, point, workers=2).content() == onward(book, point).content()


def test_a_point_keeps_ever_fewer_of_the_earlier_states():
    assert sorted(slot // EVERY for slot in thinned(range(EVERY, 101 * EVERY, EVERY))) == [
        1,
        37,
        69,
        85,
        93,
        97,
        99,
        100,
    ]


def test_a_forged_result_after_the_point_fails_conformance_and_no_point_is_kept(book, point):
    go_on(book, NEW_DAYS)
    forge(book, lines_of(book), lambda e: e[LAST + 1]["events"][0].update(amount=1))
    report = onward(book, point, keep_point=True)
    assert ([each.entry for each in report.conformance.differences], report.point) == ([LAST + 2], None)


def changed_actor(number):
    return lambda book: overwrite(book, replacing(number, b'"actor":"test"', b'"actor":"best"')(lines_of(book)))


def reused_reference(book):
    """The index is made to hide the first use."""
    forge(book, lines_of(book), lambda e: e[LAST].update(ref="first"))
    sql(book, "UPDATE dfl_index SET ref = 'other' WHERE number = 19")


TAMPERING = {
    "a-byte-after-it": (changed_actor(LAST + 2), "entries", LAST + 2),
    "a-byte-in-its-entry": (changed_actor(LAST), "entries", LAST),
    "an-old-reference-used-again": (reused_reference, "entries", LAST + 1),
    "history-rewritten": (lambda b: forge(b, lines_of(b), lambda e: e[4].update(actor="x")), "point", LAST),
    "cut-short": (lambda b: forge(b, lines_of(b)[:45], lambda e: None), "point", 46),
    "a-later-index-row": (lambda b: sql(b, f"UPDATE dfl_index SET ref = 'x' WHERE number > {LAST}"), "index", LAST + 1),
}


@pytest.mark.parametrize("name", TAMPERING)
def test_tampering_is_named(book, point, name):
    tamper, check, number = TAMPERING[name]
    go_on(book, NEW_DAYS)
    tamper(book)
    assert checked(book, from_point=point).findings[0][:2] == (check, number)


def test_old_bytes_changed_in_place_go_unseen_until_the_whole_book_is_checked(book, point_file, dfl):
    go_on(book, NEW_DAYS)
    changed_actor(44)(book)
    said = " ".join(dfl("verify", "--book", book, "--from-point", point_file).out.split())
    assert "Nothing up to entry 48 was checked again" in said and "Verified 3 entries after entry 48." in said
    assert (
        "entry 44 has been changed"
        in dfl("verify", "--book", book, "--from-point", point_file, "--whole", status=1).err
    )


def test_old_bytes_that_a_correction_rests_on_are_not_believed(book, point):
    go_on(book, "04-23 contribute B commodity 5")
    changed_actor(44)(book)
    assert checked(book, from_point=point).findings[0][:2] == ("entries", 44)


def test_another_books_point_fails(fund, point):
    [finding] = checked(fund.log.source.location, from_point=point).findings
    assert finding.check == "point" and "this is another book" in finding.message


def test_another_releases_point_only_serves_as_a_checkpoint(book, point):
    old = VerifiedPoint.read(replace(point, program="release 0.9.0", groundwork="anything").dump())
    report = checked(book, from_point=old, keep_point=True)
    assert report.ok and report.integrity.after == 0 and "point" in report.passed
    assert "kept by another release" in report.notes[-1] and report.point.program == point.program


def test_a_book_of_release_1_is_followed_through_its_upgrade(tmp_path, dfl):
    book = shutil.copy(FORMATS[0] / "book.db", tmp_path)
    point = checked(book, keep_point=True).point
    dfl("upgrade", "--book", book)
    report = onward(book, point)
    assert report.ok and report.entries == point.checkpoint.entry + 1


def test_an_upgrade_that_restates_the_past_is_followed_from_the_opening(tmp_path, dfl):
    house = House(book := tmp_path / "book.db", "nasdaq", opening=first_revision_book)
    with house.book:
        house.record(FUND, "03-10 " + default("D", "commodity", "15m"))
    point = checked(book, keep_point=True).point
    dfl("upgrade", "--book", book, "--restate")
    point = onward(book, point, keep_point=True).point
    go_on(book, NEW_DAYS)
    assert onward(book, point).ok


def test_the_command_line_keeps_a_point_of_an_export_and_moves_it_on_in_the_book(book, tmp_path, dfl):
    kept = tmp_path / "point.json"
    dfl("checkpoint", tmp_path / "early.json", "--book", book)
    go_on(book, "05-01 contribute B commodity 1")
    dfl("export", tmp_path / "book.zip", "--book", book)
    assert "entry 49 as a point" in dfl("replay", tmp_path / "book.zip", "--keep-point", kept, "--workers", 1).out
    assert "file-already-exists" in dfl("verify", "--book", book, "--keep-point", kept, status=1).err
    go_on(book, NEW_DAYS)
    both = ("--from-point", kept, "--keep-point", kept, "--format", "json")
    report = json.loads(dfl("verify", "--book", book, *both, "--checkpoint", tmp_path / "early.json").out)
    assert (report["after_entry"], report["entry"], list(report["skipped"])) == (49, 52, ["checkpoints"])
    report = json.loads(dfl("verify", "--book", book, *both).out)
    assert (report["after_entry"], report["entry"]) == (52, 52)


def test_a_damaged_point_is_refused_and_one_saved_in_another_encoding_is_not(point, monkeypatch):
    monkeypatch.setattr("projections.verification.point.PIECE", 300)
    raw = point.dump()
    middle = len(raw) // 2
    for damaged in (b"", raw[:middle], raw[:middle] + raw[middle + 4 :], raw.replace(b'"entry": 48', b'"entry": 47')):
        with refused("point-is-unreadable", "keep a new point"):
            VerifiedPoint.read(damaged)
    with refused("point-is-unreadable", "is a checkpoint"):
        VerifiedPoint.read(point.checkpoint.dump())
    with refused("point-is-unreadable", "has format 2"):
        VerifiedPoint.read(raw.replace(b'"format": 1', b'"format": 2', 1))
    assert VerifiedPoint.read(raw.decode().replace("\n", "\r\n").encode("utf-16")) == point
