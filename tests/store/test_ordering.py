"""The entries in force, against the four steps of docs/audit/format.md."""

import shutil
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from ledger import Book, Refusal, Row
from ledger.commands import Admit, Contribute, Require, Void
from ledger.instants import micros
from ledger.store import ordering
from ledger.store.ordering import START, Place, effective
from tests.support.tampering import defaulted, sql

FIRST = datetime(2025, 2, 3, 9, tzinfo=UTC)


def tangled(book, chance):
    """Few distinct times, so that many entries share one. A late requirement restates the working of later ones."""
    book.record(Admit(member="A", service="commodity"), at=FIRST)
    for step in range(25):
        rows = []
        for _ in range(chance.choice((1, 1, 2, 7))):
            at = FIRST + timedelta(hours=chance.randint(0, step // 2) if chance.random() < 0.2 else step // 2)
            own = {"member": "A", "service": "commodity", "amount": chance.randint(30_000, 90_000)}
            void = Void(target=f"#{chance.randint(3, book.history().entry + 1)}", reason="wrong")
            rows.append(Row(chance.choices((Contribute(**own), Require(**own), void), (6, 3, 1))[0], at))
        with suppress(Refusal):
            book.record_all(rows, restate=True)
    return list(book.history().recorded())


@pytest.mark.parametrize(("seed", "ordered", "passed"), [(1, 5000, 200), (2, 3, 0), (3, 1, 2), (4, 7, 1)])
def test_any_span_holds_the_entries_in_force_in_order(location, monkeypatch, seed, ordered, passed):
    monkeypatch.setattr(ordering, "ORDERED", ordered)
    monkeypatch.setattr(ordering, "PASSED", passed)
    with Book.create(location, "nasdaq") as book:
        entries = tangled(book, chance := Random(seed))
        assert any(entry.replaces for entry in entries) and not all(entry.correction for entry in entries[9:])
        places = [START, *(Place(micros(e.at), slot) for e in entries for slot in (0, e.slot))]
        for _ in range(25):
            known = book.log.whole(chance.randint(1, len(entries)))
            after = chance.choice(places)
            until = chance.choice(places).effective
            gone = {entry.replaces for entry in entries[: known.number]}
            found = sorted((micros(e.at), e.slot, e.number) for e in entries[: known.number] if e.number not in gone)
            for span in ((after, until), (START, until), (after, known.horizon)):
                expected = [number for time, slot, number in found if span[0] < (time, slot) and time <= span[1]]
                assert [entry.number for entry in effective(book.log, known, *span)] == expected


@pytest.mark.parametrize("change", ["last = NULL", "last = number", "horizon = 0", "horizon = horizon * 2"])
def test_a_wrong_index_row_neither_hides_nor_repeats_an_entry(tmp_path, change):
    sound = defaulted(tmp_path / "sound.db", late=True)
    refusals = set()
    with Book.open(sound) as book:
        book.record(Contribute(member="A", service="commodity", amount=1), at="2025-03-06")
    for number in range(17, 25):
        path = shutil.copy(sound, tmp_path / f"{number}.db")
        sql(path, f"UPDATE dfl_index SET {change} WHERE number = {number}")
        for days, as_of, expected in (
            (1, None, [22, 19, 20, 23, 24]),
            (29, None, [20, 23, 24]),
            (1, "2025-02-21", [22]),
        ):
            try:
                with Book.open(path) as book:
                    found = book.history(as_of).entries(FIRST + timedelta(days=days))
                    assert [entry.number for entry in found] == expected, number
            except Refusal as refusal:
                refusals.add(refusal.name)
    assert refusals == {"book-is-damaged"}
