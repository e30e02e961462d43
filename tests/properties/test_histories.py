"""Seeded histories under every rulebook, with and without the tools of last resort."""

from collections import Counter
from importlib.resources import files
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.model.journals import as_csv, examples
from tests.properties import two_times
from tests.properties.desk import Desk
from tests.properties.histories import HOUSES, Story
from tests.properties.invariants import ALWAYS, a_full_recovery_returns_every_cent
from tests.properties.last_resort import LastResort

# What each kind of history must reach at least once, or the properties would hold of too little.
REACHED = {
    ("nasdaq", Story): {"margin", "junior", "fund", "senior", "guarantee", "replenished-fund", "uncovered"},
    ("nasdaq-2012", Story): {"junior", "fund", "senior", "mutual", "guarantee", "replenished-junior"},
    ("oslo", Story): {"defaulter", "equity", "fund", "uncovered"},
    ("lch", Story): {"capped-amount", "fund", "insurance", "fund-balance", "other-guarantees", "house"},
    ("ice", Story): {"initial", "insurance", "fund", "assessment"},
    ("nasdaq", LastResort): {"juniorised", "cash-call-fund", "tear-up", "record-non-default-loss"},
    ("ice", LastResort): {"gains-haircut", "termination", "record-non-default-loss", "collateral-offset"},
}


def check(desk):
    for invariant in ALWAYS:
        invariant(desk)


def follow(story, reached):
    desk = story.desk
    for number, _ in enumerate(story.tell()):
        if number % 6 == 0:
            check(desk)
            reached.update(row.layer for row in desk.view("waterfall"))
    reached.update([*(row["command"] for row in desk.rows), *(row.kind for row in desk.view("obligations"))])
    two_times.a_view_as_of_then_is_that_of_a_book_that_stopped_then(desk, story.random)
    reached["backdated"] += two_times.a_backdated_row_gives_the_book_built_in_order(desk, story.random)
    a_full_recovery_returns_every_cent(desk)
    check(desk)


@pytest.mark.parametrize(("rulebook", "kind"), REACHED)
def test_every_history_keeps_the_invariants(rulebook, kind):
    reached = Counter()

    @settings(max_examples=examples(7), phases=[Phase.generate])
    @given(st.integers(0, 2**32))
    def one(seed):
        with Desk(rulebook) as desk:
            try:
                follow(kind(desk, Random(seed)), reached)
            except Exception as error:
                error.add_note(as_csv(desk.rows))
                raise

    one()
    assert {*REACHED[rulebook, kind], "recover", "backdated"} - set(+reached) == set()


def test_every_shipped_rulebook_has_histories():
    shipped = {file.name.removesuffix(".toml") for file in files("ledger.rulebook").iterdir() if ".toml" in file.name}
    assert shipped == set(HOUSES) == {rulebook for rulebook, _ in REACHED}
