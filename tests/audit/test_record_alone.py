"""`verify --integrity-only` checks the record without folding it, and says what that leaves out."""

import json
import shutil

import pytest

from ledger.store import snapshots
from projections.verification.integrity.footholds import Outset
from projections.verification.stretches import planning
from tests.audit.eventful import EVERY, as_if_long, both_ways, change_the_rules, checked  # noqa: F401
from tests.support.tampering import lines_of, overwrite, rechained, replacing, sql


def test_it_runs_no_rule_folds_no_event_and_says_so(honest, dfl, monkeypatch):
    change_the_rules(monkeypatch, None, list)
    monkeypatch.delattr(snapshots, "evolve")
    said = dfl("verify", "--book", honest, "--integrity-only", "--workers", 2).out
    assert "Integrity       passed, but these were not checked: state, snapshots." in said
    assert "Conformance     not checked" in said and "Verified the integrity of 48 entries." in said
    assert "recorded result" not in said and "agree with the balances" not in said


@pytest.mark.parametrize("change", ["SELECT 1", "DELETE FROM dfl_snapshots", "UPDATE dfl_snapshots SET state = x'00'"])
def test_stretches_need_no_snapshot(book, second_passes, monkeypatch, change):
    monkeypatch.delattr(snapshots, "evolve")
    sql(book, change)
    report = both_ways(book, integrity_only=True)
    assert report["ok"] and report["integrity_only"] and not report["conformance"]["ok"] and not second_passes()
    assert list(report["passed"]) == ["entries", "chain", "postings", "files", "index"]
    assert list(report["skipped"]) == ["state", "snapshots"]


def test_it_goes_on_from_a_point(honest, tmp_path):
    shutil.copy(honest, short := tmp_path / "short.db")
    overwrite(short, lines_of(honest)[:34])
    sql(short, "DROP TABLE dfl_index")
    report = checked(honest, integrity_only=True, from_point=checked(short, keep_point=True).point)
    assert (report.ok, report.integrity.after, report.entries) == (True, 34, 48)


def test_a_changed_byte_is_named(book):
    overwrite(book, replacing(2 * EVERY, b'"actor":"test"', b'"actor":"best"')(lines_of(book)))
    assert both_ways(book, integrity_only=True)["findings"][0]["entry"] == 2 * EVERY


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ("UPDATE dfl_index SET verb = 'other' WHERE number = 40", "index"),
        ("UPDATE dfl_index SET reach = NULL", "index"),
        ("UPDATE dfl_index SET last = NULL", "index"),
        ("UPDATE dfl_files SET content = x'00'", "files"),
    ],
)
def test_a_change_beside_the_entries_is_named(book, change, check):
    sql(book, change)
    assert {finding["check"] for finding in both_ways(book, integrity_only=True)["findings"]} == {check}


FORGED = {
    "a-reference-from-far-back": (lambda e: e[-1].update(ref="first"), 48, "belongs to entry 19"),
    "a-reference-from-the-same-stretch": (lambda e: e[20].update(ref="first"), 21, "belongs to entry 19"),
    "slipped-into-the-past-at-a-cut": (lambda e: e[4 * EVERY].update(at=e[20]["at"]), 25, "not marked as a correction"),
    "restated-as-another-command": (lambda e: e[35].update(ref="other"), 36, "is not the command of entry 33"),
    "a-void-of-another-entry": (lambda e: e[37].update(replaces=4), 38, "replaces another entry"),
    "an-unknown-event": (lambda e: e[43]["events"].append({"event": "theft"}), 44, "cannot read"),
}


@pytest.mark.parametrize("name", FORGED)
def test_a_forgery_of_form_is_named_although_every_hash_was_made_good(book, name):
    change, number, words = FORGED[name]
    change(entries := [json.loads(line) for line in lines_of(book)])
    overwrite(book, rechained(entries))
    sql(book, "DELETE FROM dfl_index")
    sql(book, "DELETE FROM dfl_snapshots")
    finding = both_ways(book, integrity_only=True)["findings"][0]
    assert finding["entry"] == number and words in finding["message"]


def test_no_stretch_looks_back_to_an_entry_that_took_effect_before_earlier_ones(honest, monkeypatch, second_passes):
    """From entry 35, which is backdated, the latest time so far could not be told."""
    outset = planning.StretchPlanner._outset
    monkeypatch.setattr(
        planning.StretchPlanner, "_outset", lambda *given: Outset(36, 35) if given[1] == 36 else outset(*given)
    )
    assert checked(honest, integrity_only=True, workers=3).ok
    assert "entry 35 belongs to a correction" in second_passes()[0]
