"""Seeded histories under every rulebook, with and without the tools of last resort."""

from importlib.resources import files
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.model.journals import as_csv, examples
from tests.properties import crossings, endings, pairs, two_times
from tests.properties.crossings import Crossings
from tests.properties.desk import Desk
from tests.properties.endings import Endings
from tests.properties.histories import HOUSES, Story
from tests.properties.invariants import ALWAYS, a_full_recovery_returns_every_cent
from tests.properties.last_resort import LastResort
from tests.properties.late_money import LateMoney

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


def check(desk, kind=Story):
    others = (crossings.the_estate_comes_last, crossings.no_period_sees_more_requested_than_the_cap)
    for invariant in endings.ALWAYS if kind is Endings else (*ALWAYS, *others):
        invariant(desk)


def follow(rulebook, kind, seed):
    """Check one history as it grows, and return the layers, commands and obligations that it reached."""
    reached = set()
    with Desk(rulebook) as desk:
        story = kind(desk, Random(seed))
        try:
            for number, _ in enumerate(story.tell()):
                if number % 6 == 0 and kind is not LateMoney:
                    check(desk, kind)
                    reached |= {row.layer for row in desk.view("waterfall")}
            reached |= {row["command"] for row in desk.rows} | {row.kind for row in desk.view("obligations")}
            if kind not in (Endings, LateMoney) and check_the_two_times(desk, story.random):
                reached.add("backdated")
            check_the_end(story)
        except Exception as error:
            error.add_note(as_csv(desk.rows))
            raise
    return reached


def check_the_two_times(desk, random):
    """Says whether a row could be backdated."""
    two_times.a_view_as_of_then_is_that_of_a_book_that_stopped_then(desk, random)
    return two_times.a_backdated_row_gives_the_book_built_in_order(desk, random)


def check_the_end(story):
    """All but the pairs record further rows."""
    desk = story.desk
    kind = type(story)
    if kind is not Endings:
        pairs.an_estimate_changes_nothing_in_the_end(desk, story.random)
        pairs.the_order_of_realising_decides_nothing(story)
        pairs.money_ranks_the_same_whether_or_not_it_was_requested(story)
        pairs.a_missing_margin_is_refused_or_decides_nothing(desk, story.random)
    crossings.a_second_realise_changes_nothing(desk)
    if kind is Crossings:
        crossings.no_loss_is_uncovered_beside_idle_money(desk)
        crossings.liability_and_exhaustion_hold(desk, story.house.services[0])
    if kind is Endings:
        endings.the_book_verifies(desk)
    else:
        a_full_recovery_returns_every_cent(desk)
    check(desk, kind)


@pytest.mark.parametrize(("rulebook", "kind"), REACHED)
def test_known_histories_reach_the_layers_and_keep_the_invariants(rulebook, kind):
    reached = {each for seed in (1, 2, 3, 6, 7) for each in follow(rulebook, kind, seed)}
    assert {*REACHED[rulebook, kind], "recover", "backdated"} - reached == set()


@pytest.mark.parametrize(("rulebook", "kind"), REACHED)
@settings(max_examples=examples(1), phases=[Phase.generate])
@given(seed=st.integers(8, 2**32))
def test_any_history_keeps_the_invariants(rulebook, kind, seed):
    follow(rulebook, kind, seed)


@pytest.mark.parametrize("rulebook", HOUSES)
def test_histories_in_which_features_cross_keep_the_invariants(rulebook):
    assert "realise" in {each for seed in (1, 2) for each in follow(rulebook, Crossings, seed)}


@pytest.mark.parametrize("rulebook", HOUSES)
def test_histories_of_late_money_keep_the_invariants(rulebook):
    assert "realise" in {each for seed in (1, 2) for each in follow(rulebook, LateMoney, seed)}


def test_histories_in_which_defaults_end_keep_the_invariants():
    reached = {each for rulebook in HOUSES for seed in (1, 2) for each in follow(rulebook, Endings, seed)}
    assert {"write-off", "set-off", "cover-loss", "end-default", "merge", "void"} - reached == set()


def test_every_shipped_rulebook_has_histories():
    shipped = {file.name.removesuffix(".toml") for file in files("ledger.rulebook").iterdir() if ".toml" in file.name}
    assert shipped == set(HOUSES) == {rulebook for rulebook, _ in REACHED}
