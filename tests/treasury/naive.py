"""A second model of the sizing rules and of Nasdaq's days, written from the rule texts alone.

Margin is a list of (day, member, account, amount, volume), with amounts in minor units.
"""

from calendar import monthrange
from datetime import date, timedelta
from fractions import Fraction
from math import ceil, floor

DAY = timedelta(days=1)


def closed(year, days):
    return {date(year, *map(int, day.split("-"))) for day in days.split()}


SWEDEN = closed(2025, "1-1 1-6 4-18 4-21 5-1 5-29 6-6 6-20 12-24 12-25 12-26 12-31") | closed(
    2026, "1-1 1-6 4-3 4-6 5-1 5-14 6-19"
)
NORWAY = closed(2024, "1-1 3-28 3-29 4-1 5-1 5-9 5-17 5-20 12-24 12-25 12-26") | closed(
    2025, "1-1 4-17 4-18 4-21 5-1 5-29 6-9 12-24 12-25 12-26"
)


def is_open(day, holidays=SWEDEN):
    return day.weekday() < 5 and day not in holidays


def step(day, count, holidays=SWEDEN):
    for _ in range(abs(count)):
        day += DAY if count > 0 else -DAY
        while not is_open(day, holidays):
            day += DAY if count > 0 else -DAY
    return day


def contribution_days(period=None, additional=()):
    """1.9A.4. `period` is an interim period's first and last day."""
    days = set(additional)
    quiet = [(day + DAY, step(day, 10)) for day in additional]
    if period:
        days.add(step(period[1], 1))
        quiet.append((period[0], step(period[1], 10)))
    for month in range(18):
        first = step(date(2025 + month // 12, month % 12 + 1, 1) - DAY, 1)
        if not any(start <= first <= end for start, end in quiet):
            days.add(first)
    return sorted(days)


def due_day(notified, days):
    """1.9A.13 and .21."""
    return next(day for day in days if day >= step(notified, 5))


def release_day(exit_date, days):
    """1.9A.39."""
    first, second, *_ = (day for day in days if day > exit_date)
    return first if exit_date <= step(first, -10) else second


def split(amount, weights):
    exact = {member: amount * Fraction(weight) / sum(weights.values()) for member, weight in weights.items()}
    shares = {member: floor(share) for member, share in exact.items()}
    for member in sorted(exact, key=lambda m: (shares[m] - exact[m], m))[: amount - sum(shares.values())]:
        shares[member] += 1
    return shares


def round_up(amount, unit):
    return ceil(Fraction(amount) / unit) * unit


def schedule_1(margin, members, today, size, minimum):
    year, month = divmod(today.year * 12 + today.month - 1 - 3, 12)
    before = date(year, month + 1, min(today.day, monthrange(year, month + 1)[1]))
    weights = dict.fromkeys(members, 0)
    for day, member, account, amount, _ in margin:
        if member in members and before < day <= today:
            weights[member] += Fraction(amount, 2 if account == "segregated" else 1)
    return {member: max(share, minimum) for member, share in split(size, weights).items()}


def oslo_2(margin, basics, today, percent):
    required = {}
    for member, basic in basics.items():
        candidates = [basic]
        for length in (30, 250):
            first = step(today + DAY, -length, NORWAY)
            daily = {}
            for day, whose, _, amount, _ in margin:
                if whose == member and first <= day <= today and amount:
                    daily[day] = daily.get(day, 0) + amount
            if daily:
                candidates.append(Fraction(sum(daily.values()), len(daily)) * percent / 100)
        required[member] = round_up(max(candidates), 100_000_00)
    return required


def lch_19(margin, members, first, last, size, minimum, by_volume):
    def weights(column):
        totals = {m: sum(row[column] for row in margin if row[1] == m and first <= row[0] <= last) for m in members}
        return {member: Fraction(total, sum(totals.values())) for member, total in totals.items()}

    by_margin = weights(3)
    other = weights(4) if by_volume else by_margin
    preliminary = {member: size * (by_margin[member] + other[member]) / 2 for member in members}
    surplus = sum(minimum - amount for amount in preliminary.values() if amount <= minimum)
    above = sum(amount for amount in preliminary.values() if amount > minimum)
    return {
        member: round_up(max(minimum, amount - surplus * amount / above) if amount > minimum else minimum, 1000_00)
        for member, amount in preliminary.items()
    }


def lch_33(margin, members, retiring, *terms):
    """A retiring member is sized among all, and the others as if it had gone."""
    return lch_19(margin, members, *terms) | lch_19(margin, [m for m in members if m not in retiring], *terms)
