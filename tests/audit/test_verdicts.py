"""Integrity and conformance are told apart, and neither stops at its first finding."""

import json
import zipfile
from copy import deepcopy

import pytest

from ledger import Book, Refusal
from projections.verification import replay, verify
from projections.verification.conformance import differences
from tests.audit.eventful import change_the_rules
from tests.support.books import sums
from tests.support.tampering import defaulted, lines_of, overwrite, rechained, replacing, shift_a_cent, zipped

CONTRIBUTIONS = [4, 7, 10, 13, 16]  # of the usual fund


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    """Entry 22 is backdated past entries 19 to 21, and entry 23 restates entry 21."""
    return lines_of(defaulted(tmp_path_factory.mktemp("b") / "book.db", late=True))


@pytest.fixture
def kept(honest, tmp_path):
    """Gives the options that check against a checkpoint of the honest book, with any fields changed."""

    def options(entry=23, **changed):
        with zipfile.ZipFile(zipped(tmp_path / "kept.zip", honest[:entry])) as export:
            checkpoint = json.loads(export.read("checkpoint.json"))
        (tmp_path / "kept.json").write_text(json.dumps({**checkpoint, **changed}))
        return "--checkpoint", tmp_path / "kept.json"

    return options


@pytest.fixture(params=["book", "export"])
def holding(request, honest, dfl, tmp_path):
    """Gives a book or an export that holds these lines in place of the honest ones."""

    def make(lines):
        if request.param == "export":
            return zipped(tmp_path / "book.zip", lines, honest)
        book = tmp_path / "book.db"
        dfl("replay", zipped(tmp_path / "honest.zip", honest), "--into", book)
        overwrite(book, lines)
        return book

    return make


@pytest.fixture
def forged(honest, tmp_path):
    """An export in which A bears a cent less and B a cent more, with every hash made good."""
    entries = [json.loads(line) for line in honest]
    shift_a_cent(entries[22])
    return zipped(tmp_path / "forged.zip", rechained(entries))


def failure(dfl, book, *options):
    return json.loads(dfl("verify", "--book", book, *options, "--format", "json", status=1).out)


def damaged(report):
    found = report["findings"]
    return [each["entry"] for each in found if (each["check"], each["verdict"]) == ("entries", "integrity")]


def refuse():
    raise Refusal("rule-is-stricter", "not any more")


def crash():
    raise AssertionError


def test_a_sound_book_has_both_verdicts_beside_the_released_keys(honest, kept, dfl, tmp_path):
    export = zipped(tmp_path / "book.zip", honest)
    report = json.loads(dfl("replay", export, *kept(), "--format", "json").out)
    assert (report["ok"], report["entry"], report["findings"], report["differences"]) == (True, 23, [], [])
    assert {"entries", "postings", "checkpoint", "export"} <= report["passed"].keys()
    assert report["integrity"] == {
        "ok": True,
        "entry": 23,
        "checkpoint_matches": True,
        "export_checkpoint_matches": True,
    }
    assert report["conformance"] == {"ok": True, "complete": True, "differing": 0}


@pytest.mark.parametrize("changed", [list, refuse, crash])
def test_a_changed_rule_lists_each_entry_and_leaves_integrity_whole(honest, kept, dfl, tmp_path, monkeypatch, changed):
    change_the_rules(monkeypatch, ["contribute"], changed)
    report = failure(dfl, zipped(tmp_path / "book.zip", honest), *kept())
    assert report["integrity"]["ok"] and "unchanged up to entry 23" in report["passed"]["checkpoint"]
    assert [each["entry"] for each in report["differences"]] == [*CONTRIBUTIONS, 22]
    assert {each["refused"] for each in report["differences"]} == {changed is not list}
    assert {(each["check"], each["verdict"]) for each in report["findings"]} == {("entries", "conformance")}
    assert (report["entry"], report["integrity"]["entry"]) == (3, 23)


def test_a_correction_is_not_blamed_for_an_entry_that_differed_before_it(honest, dfl, tmp_path, monkeypatch):
    change_the_rules(monkeypatch, ["record-loss"], list)
    [difference] = failure(dfl, zipped(tmp_path / "book.zip", honest))["differences"]
    assert (difference["entry"], difference["command"], difference["correction"]) == (20, "record-loss", None)


def test_json_lists_every_difference_and_the_table_counts_the_rest(tmp_path, dfl, monkeypatch):
    book = defaulted(tmp_path / "book.db", late=True)
    change_the_rules(monkeypatch, None, refuse)
    monkeypatch.setattr(differences, "IN_MEMORY", 100)
    report = failure(dfl, book)
    assert [each["entry"] for each in report["differences"]] == list(range(1, 24))
    assert {"index", "snapshots"} <= report["passed"].keys()
    with Book.open(book) as opened:
        assert verify(opened).content() == report
    done = dfl("verify", "--book", book, status=1)
    assert "failed. 23 entries differ" in done.out and "Verified" not in done.out
    assert done.err.count("failed: entries") == 10 and "and 13 more differences" in done.err


def test_a_forged_result_has_integrity_until_a_checkpoint_says_otherwise(forged, kept, dfl):
    report = failure(dfl, forged)
    assert (report["integrity"]["ok"], report["conformance"]["ok"], report["entry"]) == (True, False, 21)
    report = failure(dfl, forged, *kept())
    assert (report["integrity"]["ok"], report["integrity"]["checkpoint_matches"]) == (False, False)


def changed_actor(number):
    return replacing(number, b'"actor":"test"', b'"actor":"best"')


def with_line(number, line):
    return lambda lines: [*lines[: number - 1], line, *lines[number:]]


DAMAGE = {"changed": changed_actor(7), "unreadable": with_line(7, b"\xff{"), "removed": with_line(7, None)}


@pytest.mark.parametrize("name", DAMAGE)
def test_integrity_goes_on_past_damage_to_the_next_and_to_the_checkpoint(honest, holding, kept, dfl, name):
    book = holding(DAMAGE[name](changed_actor(15)(list(honest))))
    report = failure(dfl, book, *kept())
    assert damaged(report) == [7, 15]
    assert (report["entry"], report["integrity"]["checkpoint_matches"]) == (6, True)
    assert report["integrity"]["export_checkpoint_matches"] is (True if str(book).endswith(".zip") else None)
    [checkpoint] = [each for each in report["findings"] if each["check"] == "checkpoint"]
    assert "entry 23 matches the checkpoint, but the chain is broken before entry 16" in checkpoint["message"]
    assert "unchanged up to entry 5" in failure(dfl, book, *kept(5))["passed"]["checkpoint"]


def test_what_could_not_be_checked_is_never_said_to_pass(honest, holding, dfl):
    book = holding(DAMAGE["unreadable"](honest))
    report = failure(dfl, book)
    assert report["conformance"] == {"ok": False, "complete": False, "differing": 0}
    assert report["passed"] == {} and "beyond entry 6" in report["skipped"]["postings"]
    assert "not established. Nothing after entry 6" in dfl("verify", "--book", book, status=1).out


def test_entries_that_are_swapped_put_no_other_under_suspicion(honest, holding, dfl):
    report = failure(dfl, holding([*honest[:6], honest[7], honest[6], *honest[8:]]))
    assert damaged(report) == [7]


def test_only_the_first_damaged_entries_are_listed(honest, dfl, tmp_path):
    report = failure(dfl, zipped(tmp_path / "book.zip", [honest[0], *[b"junk"] * 22], honest))
    assert damaged(report) == list(range(2, 12))
    assert "Further entries are damaged; the first 10 are listed." in report["notes"]


def test_a_checkpoint_must_give_the_time_at_which_its_entry_was_recorded(honest, kept, dfl, tmp_path):
    export = zipped(tmp_path / "book.zip", honest)
    option, path = kept(recorded="2025-01-01T00:00:00Z")
    [finding] = failure(dfl, export, option, path)["findings"]
    assert finding["check"] == "checkpoint" and "but the checkpoint says 2025-01-01T00:00:00Z" in finding["message"]
    with zipfile.ZipFile(export, "w") as archive:
        archive.writestr("entries.jsonl", b"\n".join(honest))
        archive.write(path, "checkpoint.json")
    assert [each["check"] for each in failure(dfl, export)["findings"]] == ["export"]


@pytest.mark.parametrize("earlier", [lambda lines: lines, *DAMAGE.values()], ids=["sound", *DAMAGE])
def test_an_entry_of_a_later_release_says_upgrade(honest, holding, dfl, earlier):
    book = holding(earlier(replacing(20, b'"format":2', b'"format":999')(list(honest))))
    done = dfl("verify", "--book", book, status=1)
    assert done.err.startswith("refused: book-is-from-a-newer-release") and "upgrade" in done.err
    assert "failed" not in done.out + done.err


def test_a_checkpoint_of_a_later_release_says_upgrade(honest, kept, dfl, tmp_path):
    done = dfl("replay", zipped(tmp_path / "book.zip", honest), *kept(format=2), status=1)
    assert "book-is-from-a-newer-release" in done.err


def test_an_export_without_conformance_is_restored_only_on_request(forged, location, dfl):
    refusal = dfl("replay", forged, "--into", location, status=1).err
    assert "export-lacks-conformance" in refusal and "add --without-conformance" in refusal
    assert "book-does-not-exist" in dfl("balances", "--book", location, status=1).err
    out = " ".join(dfl("replay", forged, "--into", location, "--without-conformance").out.split())
    assert "but without conformance" in out and "Verified" not in out
    with zipfile.ZipFile(forged) as export:
        assert lines_of(location) == export.read("entries.jsonl").splitlines()
    with Book.open(location) as restored:
        assert str(sums(restored, "waterfall", "party")["A"]) == "15999999.99"
    report = failure(dfl, location)
    assert report["integrity"]["ok"] and [each["entry"] for each in report["differences"]] == [23]


def test_an_export_without_integrity_is_never_restored(honest, forged, kept, dfl, tmp_path):
    restore = ("--into", tmp_path / "new.db", "--without-conformance")
    dfl("replay", zipped(tmp_path / "cut.zip", honest[:20], honest), *restore, status=1)
    assert "--without-conformance" not in dfl("replay", forged, *kept(), *restore[:2], status=1).err
    dfl("replay", forged, *kept(), *restore, status=1)
    assert not (tmp_path / "new.db").exists()
    assert "needs --into" in dfl("replay", forged, "--without-conformance", status=2).err


def test_no_forged_event_is_passed_or_ends_in_a_crash(honest, tmp_path):
    """Each event in turn is dropped, doubled, and given to a party that the book has never heard of."""
    entries = [json.loads(line) for line in honest]
    for number in (1, 2, 4, 19, 20, 23):
        for place, event in enumerate(entries[number - 1]["events"]):
            stranger = {**event, **{key: "Z" for key in ("party", "defaulter") if key in event}}
            for instead in ([], [event, event], *([[stranger]] if stranger != event else [])):
                changed = deepcopy(entries)
                changed[number - 1]["events"][place : place + 1] = instead
                report, book = replay(zipped(tmp_path / "forged.zip", rechained(changed)))
                book.close()
                assert number in report.conformance.differences, (number, event["event"])
