"""Minor units, rounding, and the two ways of dividing an amount."""

from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from ledger.money import cut_to_caps, percent_of, pro_rata, show, spread, times, to_decimal, to_minor
from tests.support.tampering import refused


@pytest.mark.parametrize(
    ("text", "currency", "minor", "shown"),
    [
        ("1234.5", "EUR", 123450, "EUR 1,234.50"),
        ("-0.01", "SEK", -1, "SEK -0.01"),
        ("1000", "JPY", 1000, "JPY 1,000"),
        ("1.234", "KWD", 1234, "KWD 1.234"),
        ("123456789012345678901234567890.12", "USD", 12345678901234567890123456789012, None),
    ],
)
def test_an_amount_goes_to_minor_units_and_back_exactly(text, currency, minor, shown):
    with localcontext(prec=3):
        assert to_minor(Decimal(text), currency) == minor
        assert to_decimal(minor, currency) == Decimal(text)
        assert shown in (None, show(minor, currency))


@pytest.mark.parametrize(("text", "currency"), [("0.001", "EUR"), ("0.5", "JPY"), ("-1.2345", "KWD")])
def test_a_part_of_a_minor_unit_is_refused(text, currency):
    with refused("amount-has-too-many-decimals"):
        to_minor(Decimal(text), currency)


def test_a_product_is_rounded_half_even():
    assert [times(minor, Fraction(1, 2)) for minor in (1, 3, 5, 7, -3, -5)] == [0, 2, 2, 4, -2, -2]
    assert times(10, Decimal("0.26")) == 3
    assert percent_of(1_000_001, Decimal(130)) == 1_300_001


@pytest.mark.parametrize(
    ("amount", "weights", "shares"),
    [
        (100, {"C": 1, "B": 1, "A": 1}, {"A": 34, "B": 33, "C": 33}),  # a tie goes to the lower id
        (10, {"A": 1, "B": 2, "C": 4}, {"A": 1, "B": 3, "C": 6}),  # 1.43, 2.86 and 5.71
        (-10, {"A": 1, "B": 2, "C": 4}, {"A": -1, "B": -3, "C": -6}),
        (1, {"A": 0, "B": 1}, {"B": 1}),
        (1, {"A": 1, "B": 2}, {"B": 1}),
        (7, {"A": Fraction(1, 3), "B": Fraction(1, 6)}, {"A": 5, "B": 2}),  # 4.67 and 2.33
        (2, {"C": 1, "B": 1, "A": 1}, {"A": 1, "B": 1}),
        (1, {"M9": 1, "M10": 1}, {"M10": 1}),  # ids are compared as text
        (2**53 + 1, {"A": 1, "B": 1}, {"A": 2**52 + 1, "B": 2**52}),  # beyond what a float holds
        (0, {"A": 0}, {}),
        (0, {}, {}),
    ],
)
def test_pro_rata(amount, weights, shares):
    assert pro_rata(amount, weights) == shares


def test_an_amount_cannot_be_split_without_weights():
    with pytest.raises(ValueError, match="without weights"):
        pro_rata(1, {"A": 0})


@pytest.mark.parametrize(
    ("amount", "weights", "limits", "shares"),
    [
        # A can take 10 of its 30, and the other 20 are split one to two.
        (120, {"A": 1, "B": 1, "C": 2}, {"A": 10, "B": 99, "C": 99}, {"A": 10, "B": 37, "C": 73}),
        (50, {"A": 1, "B": 1}, {"A": 1, "B": 20, "C": 0, "D": -5}, {"A": 1, "B": 20}),
        # Once A is full, nobody left has a weight, so 40 goes by room.
        (50, {"A": 1}, {"A": 10, "B": 20, "C": 60}, {"A": 10, "B": 10, "C": 30}),
        (0, {"A": 1}, {"A": 10}, {}),
    ],
)
def test_spread(amount, weights, limits, shares):
    assert spread(amount, weights, limits) == shares


def test_without_weights_nothing_is_cut_to_caps():
    assert cut_to_caps(100, {"A": 0}, {"A": 50}) == {}
