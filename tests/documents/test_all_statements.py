import pytest

from ledger import Book, History
from ledger.instants import instant
from projections import view
from projections.notices import Walk, matters_of


@pytest.mark.parametrize("since", [None, "2025-03-05"])
def test_one_walk_gives_each_member_the_statement_that_it_would_get_alone(default, monkeypatch, since):
    with Book.open(default, read_only=True) as book:
        history = book.history()
        walks = []
        entries = History.entries
        alone = {name: view("statement", history, member=name, since=since).rows for name in history.state.members}
        walk = Walk(history, "statement")
        walk.obligations("A")  # the view of all members has a walk of its own
        monkeypatch.setattr(History, "entries", lambda *given: walks.append(given) or entries(*given))
        together = {each.member: each.lines for each in matters_of(walk, since and instant(since, book.zone))}
    assert len(together) > 3
    assert together == {name: lines for name, lines in alone.items() if lines}
    assert len(walks) == 1
