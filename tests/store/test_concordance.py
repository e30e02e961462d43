"""The concordance spares a search the reading of a long book, and changes no answer."""

import pytest
from pydantic_core import to_json

from ledger import Book
from ledger.commands import Admit
from ledger.store import concordance, searching
from tests.store.corrected import CORRECTIONS, LATER
from tests.support.books import FUND, record
from tests.support.tampering import sql

NAMES = ["Åland Bank", "4711", "Nord A.B.", "3.14", 'The "Old" House', "Back\\slash"]
TEXTS = [*map(to_json, [*NAMES, "A", "deposited", "test", "late"]), b'"amount":', b"ontribu"]
PARTS = f"substr(layout, 1, {len(concordance.LAYOUT)}) = '{concordance.LAYOUT}'"


@pytest.fixture(autouse=True)
def _short_volumes(monkeypatch):
    monkeypatch.setattr(concordance, "VOLUME", 5)
    monkeypatch.setattr(concordance, "PARTS", 3)
    monkeypatch.setattr(concordance, "COMMON", 6)


def written(location):
    with Book.create(location, "nasdaq", actor="test") as book:
        record(book, FUND)
        for name in NAMES:
            book.record(Admit(member=name, service="commodity"), at="2025-03-01", actor="test")
        record(book, LATER)
        record(book, CORRECTIONS)
    return location


def check_searches(location, texts=TEXTS):
    with Book.open(location, read_only=True) as book:
        later = book.history("2025-02-05").as_of
        for known_entry, since in ((None, None), (28, later)):
            history = book.history(known_entry=known_entry)
            entries = list(history.entries(since))
            for text in texts:
                found = [entry.number for entry in history.entries(since, holding=[text])]
                assert found == [entry.number for entry in entries if text in entry.raw]
        assert all(list(book.history().entries(holding=[text])) for text in texts)


def test_a_search_finds_what_reading_everything_finds(location):
    check_searches(written(location))


def test_only_the_entries_after_the_last_volume_are_looked_through(tmp_path, monkeypatch):
    looked_through = []
    monkeypatch.setattr(
        searching, "_looked_through", lambda log, texts, *span: looked_through.extend([span] * len(texts)) or []
    )
    with Book.open(written(tmp_path / "book.db"), read_only=True) as book:
        looked_through.clear()
        found = list(book.history(known_entry=28).recorded(holding=[to_json("4711")]))
    assert [entry.command.member for entry in found] == ["4711"]
    assert looked_through == [(25, 28)]


def test_a_word_that_was_looked_up_ahead_is_read_only_in_the_volumes_that_come_later(tmp_path, monkeypatch):
    def noting(log, part, words, after, last, read=concordance._read):
        ends.extend(concordance.ends_between(after, last))
        return read(log, part, words, after, last)

    def admitted():
        return [entry.command.member for entry in book.history().recorded(holding=[b'"admit"'])]

    ends = []
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test") as book:
        record(book, FUND)  # 18 entries
        concordance.look_up_ahead(book.log, [b"admit", b"require", b"absent"])
        monkeypatch.setattr(concordance, "_read", noting)
        assert (admitted(), ends) == (list("ABCDE"), [])
        record(book, "command,member,service\nadmit,F,commodity\nadmit,G,commodity")
        assert (admitted(), ends) == (list("ABCDEFG"), [20])


def test_what_was_looked_up_in_another_chain_is_not_used(tmp_path):
    with Book.create(tmp_path / "other.db", "nasdaq", actor="test") as other:
        record(other, FUND.replace(",A,", ",Z,"))
        concordance.look_up_ahead(other.log, [b"A"])
    with Book.create(tmp_path / "book.db", "nasdaq", actor="test") as book:
        record(book, FUND)
        book.log.looked_up = other.log.looked_up
        assert [entry.number for entry in book.history().recorded(holding=[b'"A"'])] == [2, 3, 4]


def test_a_missing_volume_changes_no_answer_and_a_rebuild_restores_it(tmp_path, dfl):
    book = written(tmp_path / "book.db")
    whole = sql(book, listing := f"SELECT * FROM dfl_snapshots WHERE {PARTS} ORDER BY layout, slot")
    sql(book, f"DELETE FROM dfl_snapshots WHERE {PARTS} AND slot IN (10, 25)")
    check_searches(book, [b'"A"', b'"4711"'])
    dfl("verify", "--book", book)
    dfl("rebuild", "--book", book)
    assert sql(book, listing) == whole != []


@pytest.mark.parametrize("damage", ["state = 'junk'", "state = x'00'", "digest = ''"])
def test_a_damaged_volume_is_passed_over_with_a_warning_and_verify_names_it(tmp_path, dfl, caplog, damage):
    book = written(tmp_path / "book.db")
    sql(book, f"UPDATE dfl_snapshots SET {damage} WHERE {PARTS} AND slot = 10")
    check_searches(book, [b'"A"'])
    assert "the concordance at entry 10 is damaged" in caplog.text
    assert "the concordance at entry 10 does not follow" in dfl("verify", "--book", book, status=1).err


def test_verify_catches_a_volume_that_was_forged_with_a_good_digest(location, dfl, monkeypatch):
    with monkeypatch.context() as patch:
        honest = concordance._strings
        patch.setattr(concordance, "_strings", lambda raw: [text for text in honest(raw) if text != b"4711"])
        written(location)
    assert "the concordance at entry" in dfl("verify", "--book", location, status=1).err
    dfl("rebuild", "--book", location)
    dfl("verify", "--book", location)
