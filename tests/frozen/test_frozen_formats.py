"""Every release must open, verify and replay what earlier ones stored. These files never change.

The views are what that release answered, so they guard against change; the worked cases show that figures are right.
"""

import json
import shutil

import pytest

from ledger import Book
from ledger.events import EVENTS
from projections import view
from tests.frozen.freeze import record_every_event
from tests.frozen.releases import FORMATS
from tests.support.cases import play


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def frozen(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "frozen")


def assert_same_answers(location, frozen):
    """A later release may add columns."""
    with Book.open(location, read_only=True) as book:
        for then in map(json.loads, (frozen / "views.jsonl").read_text(encoding="utf-8").splitlines()):
            now = view(then["view"], book.history(then["as_of"], known_entry=then["entry"])).content()
            rows = [{column: row[column] for column in old} for row, old in zip(now["rows"], then["rows"], strict=True)]
            assert (now["hash"], rows) == (then["hash"], then["rows"]), then["view"]


def test_the_book_answers_as_it_did_verifies_and_takes_new_entries(dfl, frozen):
    dfl("verify", "--book", frozen / "book.db")
    dfl("contribute", "--member", "A", "--service", "rates", "--amount", "1", "--book", frozen / "book.db")
    assert_same_answers(frozen / "book.db", frozen)


def test_the_export_replays_into_either_store(dfl, frozen, location):
    dfl("replay", frozen / "export.zip", "--into", location)
    assert_same_answers(location, frozen)


def test_every_type_of_event_is_frozen_or_in_the_book_that_is_frozen_next(dfl, tmp_path):
    record_every_event(coming := str(tmp_path / "book.db"))
    dfl("verify", "--book", coming)
    # That book has one currency, and a policy in place of proceeds.
    cases = {
        tmp_path / f"{name}.db": name
        for name in (
            "nasdaq-defaults-end",
            "nasdaq-recovery-keeps-its-rate",
            "ice-freed-insurance-goes-to-next-default",
        )
    }
    for location, name in cases.items():
        play(f"crossings/{name}", location).close()
    # Only a new book has an opening position.
    play("going-live/open-interim-period", opened := tmp_path / "opened.db").close()
    stored = set()
    for location in (coming, opened, *cases, *(folder / "export.zip" for folder in FORMATS)):
        with Book.open(location, read_only=True) as book:
            stored |= {event["event"] for entry in book.history().recorded() for event in entry.data["events"]}
    assert stored == set(EVENTS), "add a command to every-event.txt that gives each new event"
