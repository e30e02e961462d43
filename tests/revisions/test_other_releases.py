"""Books that an earlier release accepted stay readable, and those of a later one ask for an upgrade."""

import json
import re
import zipfile

import pytest

from ledger import Book
from ledger.release import RELEASE, is_later
from ledger.revising import LATEST_REVISION
from projections import view
from tests.support.tampering import defaulted, lines_of, rechained, zipped

LATER = {"release": "99.0.0"}


@pytest.fixture
def entries(tmp_path):
    return [json.loads(line) for line in lines_of(defaulted(tmp_path / "book.db"))]


def test_each_entry_names_its_release_and_revision(fund):
    assert {(row.release, row.revision) for row in view("log", fund.history()).rows} == {(RELEASE, LATEST_REVISION)}


@pytest.mark.parametrize(
    ("release", "later"), [("1.0.0", False), (RELEASE, False), ("10.0.0.dev1", True), ("?", False)]
)
def test_releases_are_ordered_by_number(release, later):
    assert is_later(release) is later


@pytest.mark.parametrize(
    "change",
    [
        lambda entry: entry.update(format=3),
        lambda entry: entry.update(revision=LATEST_REVISION + 1),
        lambda entry: entry.update(LATER) or entry["events"][0].update(colour="red"),
        lambda entry: entry.update(LATER) or entry["events"].append({"event": "not-yet-invented"}),
        lambda entry: entry.update(LATER, at={"another": "form"}),
    ],
)
def test_what_only_a_later_release_can_read_asks_for_an_upgrade(entries, dfl, tmp_path, change):
    change(entries[10])
    export = zipped(tmp_path / "later.zip", rechained(entries))
    for call in (["replay", export], ["balances", "--book", export]):
        said = dfl(*call, status=1).err
        assert "book-is-from-a-newer-release" in said and "upgrade" in said and "damaged" not in said


def test_a_later_releases_command_and_checkpoint_ask_for_an_upgrade(entries, dfl, tmp_path):
    entries[10].update(LATER)
    entries[10]["command"]["colour"] = "red"
    export = zipped(tmp_path / "later.zip", rechained(entries))
    assert "written by release 99.0.0" in dfl("replay", export, status=1).err
    with zipfile.ZipFile(export) as archive:
        (kept := tmp_path / "kept.json").write_text(
            json.dumps({**json.loads(archive.read("checkpoint.json")), "format": 2})
        )
    assert "upgrade" in dfl("verify", "--book", tmp_path / "book.db", "--checkpoint", kept, status=1).err


def test_a_later_release_that_stores_nothing_new_is_read(entries, dfl, tmp_path):
    dfl("replay", zipped(tmp_path / "later.zip", rechained({**entry, **LATER} for entry in entries)))


def test_what_is_beyond_todays_bounds_is_read_verified_and_backdated_past(entries, dfl, tmp_path):
    """A release with wider bounds let in a longer reference and reason, and a longer period."""
    entries = json.loads(json.dumps(entries[:19]).replace('"max_days": 90', '"max_days": 9000'))
    entries[-1].update(ref="r" * 200)
    entries[-1]["command"]["reason"] = "long " * 300 + "enough"
    dfl("replay", zipped(tmp_path / "wide.zip", rechained(entries)), "--into", book := tmp_path / "wide.db")
    dfl("add-closing-day", "--day", "2027-05-14", "--at", "2025-02-01", "--book", book)
    dfl("verify", "--book", book)
    with Book.open(book) as opened:
        assert opened.history().rulebook.interim.max_days == 9000


def test_an_amendment_that_is_beyond_todays_bounds_still_verifies(fund, dfl, tmp_path):
    dfl("amend", "--set", "interim.max_days=3333", "--reason", "agreed", "--book", fund.name)
    entries = [json.loads(re.sub(rb'(max_days[=":]+)3333', rb"\g<1>9999", line)) for line in lines_of(fund.name)]
    dfl("replay", zipped(tmp_path / "wide.zip", rechained(entries)))


@pytest.mark.parametrize("amount", ["-40000000", "NaN", 4e7])
def test_what_no_release_could_have_accepted_is_damage(entries, dfl, tmp_path, amount):
    entries[3]["command"]["amount"] = amount
    assert "entry 4 holds a command" in dfl("replay", zipped(tmp_path / "b.zip", rechained(entries)), status=1).err
