"""Cents, shares and Swedish bank days, worked out the slow way. Nothing here comes from the product."""

from datetime import date, timedelta
from fractions import Fraction

CURRENCY = {"financial": "SEK", "commodity": "EUR", "seafood": "NOK"}
MINIMUM = {"commodity": 30_000_00, "financial": 300_000_00, "seafood": 250_000_00}  # 1.9A.23

# Weekdays of 2025 and early 2026 on which Swedish banks were closed.
CLOSED = {
    *(date(2025, *day) for day in [(1, 1), (1, 6), (4, 18), (4, 21), (5, 1), (5, 29), (6, 6), (6, 20)]),
    *(date(2025, 12, day) for day in (24, 25, 26, 31)),
    *(date(2026, *day) for day in [(1, 1), (1, 6), (4, 3), (4, 6), (5, 1), (5, 14), (6, 19)]),
}


def days(count):
    return timedelta(days=count)


def bank_days_after(day, count):
    while count:
        day += days(1)
        if day.weekday() < 5 and day not in CLOSED:
            count -= 1
    return day


def split(amount, weights):
    """Shares round down; the spare cents go to the largest remainders, ties to the lower name."""
    total = sum(weights.values())
    exact = {name: Fraction(amount) * weight / total for name, weight in weights.items() if weight}
    shares = {name: int(share) for name, share in exact.items()}
    queue = sorted(exact, key=lambda name: (shares[name] - exact[name], name))
    for name in queue[: amount - sum(shares.values())]:
        shares[name] += 1
    return shares


def pour(amount, weights, needs):
    """Split by weight, and pass each excess on to those still short. Without weights, the needs are the weights."""
    given = dict.fromkeys(needs, 0)
    while amount and (short := {name: need - given[name] for name, need in needs.items() if need > given[name]}):
        by = {name: weights.get(name, 0) for name in short}
        for name, share in split(amount, by if any(by.values()) else short).items():
            taken = min(share, short[name])
            given[name] += taken
            amount -= taken
    return given


def exchange(amount, source, target, rates):
    """Exact, through the euro."""
    return Fraction(amount) / rates[source] * rates[target]
