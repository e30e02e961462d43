"""Two ways to the same book must give the same answers."""

from projections import view
from tests.properties.desk import Desk

# Views that name no entry number or hash, which depend on the order of recording.
COMPARED = (
    *("balances", "waterfall", "recoveries", "interim", "obligations", "defaults", "releases", "certificates"),
    *("gains", "terminations", "tear-ups", "votes", "non-default-losses", "trial-balance", "liability", "exhaustion"),
)


def answers(history):
    return {name: view(name, history).rows for name in COMPARED}


def assert_same(one, other, what):
    ours, theirs = answers(one), answers(other)
    for name in COMPARED:
        only = [row for row in ours[name] if row not in theirs[name]], [r for r in theirs[name] if r not in ours[name]]
        assert ours[name] == theirs[name], f"{what}: {name} has {only[0]} instead of {only[1]}"


def a_view_as_of_then_is_that_of_a_book_that_stopped_then(desk, random):
    count = random.randrange(len(desk.rows) // 2, len(desk.rows))
    last, following = desk.rows[count - 1]["at"], desk.rows[count]["at"]
    moment = random.choice([last, last[:10]]) if last[:10] < following[:10] else last
    with Desk(desk.rulebook) as stopped:
        assert stopped.record(*desk.rows[:count]), stopped.refused
        assert_same(desk.book.history(moment), stopped.book.history(moment), f"as of {moment}")
        # Later on, too, if one asks what was known then: periods end and debts fall due without any entry.
        later, known = desk.rows[-1]["at"], stopped.book.history().entry
        assert_same(desk.book.history(later, known_entry=known), stopped.book.history(later), f"known at {known}")


def a_backdated_row_gives_the_book_built_in_order(desk, random):
    """Says whether it was tried: the rest of the journal may not stand without the row."""
    place = random.randrange(len(desk.rows) // 4, len(desk.rows))
    late, end = desk.rows[place], desk.rows[-1]["at"]
    with Desk(desk.rulebook) as other:
        if not other.record(*desk.rows[:place], *desk.rows[place + 1 :]):
            return False
        before = other.book.history(end)
        assert other.record(late, restate=True), other.refused
        assert_same(other.book.history(end), desk.book.history(end), f"with {late} late")
        assert other.record({"command": "void", "target": late["ref"], "reason": "undo"}, restate=True), other.refused
        assert_same(other.book.history(end), before, f"with {late} voided")
    return True
