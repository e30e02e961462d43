"""A book that opens from a position behaves from then on as the book with the whole history does."""

from collections import Counter
from random import Random

import pytest

from ledger.derived.defaults import is_realised
from ledger.rules.defaults.realise import still_open
from projections.verification import verify
from tests.model.journals import as_csv
from tests.opening.positions import position_of
from tests.properties.desk import Desk
from tests.properties.histories import HOUSES, Story

# For each view, the columns that name a figure, and those that hold it.
COMPARED = {
    "balances": ("party service tranche", "required held ring_fenced"),
    "waterfall": ("defaulter service layer party", "amount"),
    "recoveries": ("defaulter service layer party", "amount outstanding"),
    "obligations": ("kind party service cause tranche due", "outstanding"),
    "liability": ("party service", "prefunded guarantee replenishment"),
    "interim": ("service start last_day defaulters", ""),
}


class TwinDesk(Desk):
    """Once it has a `twin`, each row goes to both books, which must both take it or both refuse it."""

    twin = None

    def record(self, *rows, restate=False):
        defaults = self.twin.book.history().state.defaults if self.twin and rows[0]["command"] == "contribute" else {}
        if rows[0].get("member") in defaults and defaults[rows[0]["member"]].brought_forward:
            return False  # the one book would count it in the layer of the defaulter, and the other as a recovery
        taken = super().record(*rows)
        if self.twin:
            assert self.twin.record(*rows) == taken, (rows, self.refused[-1:], self.twin.refused[-1:])
        return taken


def figures(desk, name):
    keys, columns = map(str.split, COMPARED[name])
    found = Counter()
    for row in desk.view(name):
        if name == "recoveries" and row.layer == "estate":  # what it was given back shows among the obligations
            continue
        key = tuple(getattr(row, column) for column in keys)
        found.update({(*key, column): getattr(row, column) or 0 for column in columns} or {key: 1})
    return +found


def assert_alike(desk):
    for name in COMPARED:
        assert figures(desk.twin, name) == figures(desk, name), name


def tell_the_past(story):
    """One or two defaults that have been worked through. Returns the state in which the new book finds the fund."""
    story.open_fund()
    everyday = [story.wait, story.pay, story.replenish, story.recover, story.adjust, story.assign]
    for _ in range(story.random.randint(1, 2)):
        story.default()
        story.say("realise")
        story.call()
        for step in story.random.choices(everyday, k=story.random.randint(0, 4)):
            step()
    story.say("realise")
    story.call()
    story.wait(1)
    story.rated = None
    story.rates()
    story.say("set-rate", currency="SEK", rate="10.37")
    story.losses = {}  # so that no old loss is revised
    return story.desk.book.history(story.now).state


def is_worked_through(state):
    """An opening position holds no default whose shares can still change."""
    pledged_in_default = state.pledges.keys() & state.defaults.keys()
    return all(is_realised(state, name) for name in state.defaults) and not still_open(state) and not pledged_in_default


def go_live(rulebook, seed, length=8):
    """Whether the seed gave a past from which a book can open."""
    with TwinDesk(rulebook) as desk, Desk(rulebook) as twin:
        story = Story(desk, Random(seed))
        state = tell_the_past(story)
        if not is_worked_through(state):
            return False
        position = [{"at": story.now.isoformat(), **row} for row in position_of(state)]
        try:
            assert twin.record(*position), twin.refused[-1]
            desk.twin = twin
            assert_alike(desk)
            steps = story.steps()
            del steps[story.prioritise], steps[story.insure]
            for step in [
                story.default,
                *story.random.choices(list(steps), list(steps.values()), k=length),
                story.recover,
            ]:
                step()
                assert_alike(desk)
        except AssertionError as error:
            error.add_note(f"seed {seed}\n{as_csv(desk.rows)}\n{as_csv(position)}")
            raise
        assert verify(twin.book).findings == []
        return True


@pytest.mark.parametrize("rulebook", HOUSES)
def test_new_defaults_and_recoveries_fall_on_the_same_parties_to_the_cent(rulebook):
    opened = filter(None, (go_live(rulebook, seed) for seed in range(20)))
    assert next(opened) and next(opened)
