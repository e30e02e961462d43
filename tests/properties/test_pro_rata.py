"""`pro_rata` against its reading: round down, spare units to the largest remainders, ties to the lower party id."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from ledger.money import pro_rata, spread
from tests.model.arithmetic import pour, split

PARTIES = st.sampled_from(["A", "B", "C", "HOUSE", "M10", "M9", "a"])
WEIGHT = st.integers(0, 4) | st.integers(0, 10**18) | st.fractions(0, 100, max_denominator=1000)
WEIGHTS = st.dictionaries(PARTIES, WEIGHT, min_size=1).filter(lambda weights: any(weights.values()))
AMOUNTS = st.integers(0, 20) | st.integers(0, 10**18)


def without_zeros(shares):
    return {party: share for party, share in shares.items() if share}


@given(AMOUNTS, WEIGHTS)
def test_shares_are_those_of_the_reading(amount, weights):
    shares, total = pro_rata(amount, weights), sum(weights.values())
    assert shares == without_zeros(split(amount, weights))
    assert sum(shares.values()) == amount
    for party, weight in weights.items():
        assert type(shares.get(party, 0)) is int
        assert abs(shares.get(party, 0) - Fraction(amount) * weight / total) < 1


@given(AMOUNTS, WEIGHTS)
def test_order_scale_and_sign_change_nothing(amount, weights):
    shares = pro_rata(amount, weights)
    assert pro_rata(amount, dict(reversed(weights.items()))) == shares
    assert pro_rata(amount, {party: weight * 7 for party, weight in weights.items()}) == shares
    assert pro_rata(-amount, weights) == {party: -share for party, share in shares.items()}


@given(AMOUNTS, st.dictionaries(PARTIES, WEIGHT), st.dictionaries(PARTIES, AMOUNTS))
def test_an_excess_travels_until_it_or_the_room_is_gone(amount, weights, limits):
    shares = without_zeros(spread(amount, weights, limits))
    assert shares == without_zeros(pour(amount, weights, limits))
    assert sum(shares.values()) == min(amount, sum(limits.values()))
    assert all(0 < share <= limits[party] for party, share in shares.items())
