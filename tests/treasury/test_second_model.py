"""The product against `naive`, over seeded random margins and dates."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from ledger import Book
from projections import view
from tests.support.books import FUND, record, sums
from tests.treasury import naive

SEEDS = range(8)
MEMBERS = list("ABCDEF")
HEADER = "at,command,member,service,amount,account,volume,category"


def run(location, rulebook, rows, **settings):
    book = Book.create(location, rulebook, settings=settings)
    record(book, "\n".join([HEADER, *rows]))
    return book


def some_margin(random, days):
    """Figures of very unlike sizes, with gaps and zeros, so that minimums and odd cents come into play."""
    scale = {member: 10 ** random.randint(5, 11) for member in MEMBERS}
    return [
        (day, member, account, random.choice([0, 1, 1, 1]) * random.randint(1, scale[member]), random.randint(1, 999))
        for day in sorted(set(days))
        for member in MEMBERS
        for account in ("house", "client", "segregated")
        if random.random() < 0.4
    ]


def margin_rows(margin, service):
    return [
        f"{day}T18:00,record-margin,{member},{service},{Decimal(amount) / 100},{account},{volume},"
        for day, member, account, amount, volume in margin
    ]


def required(book, members):
    amounts = sums(book, "balances", "party", "required", tranche="contribution")
    return {member: amounts[member] * 100 for member in members}


def around(day, reach):
    return [day + timedelta(offset) for offset in range(-reach, reach + 1)]


@pytest.mark.parametrize("seed", SEEDS)
def test_nasdaq_schedule_1(tmp_path, seed):
    random = Random(seed)
    today = date(2025, *random.choice([(5, 28), (5, 31), (7, 31), (3, 1), (9, 17)]))
    margin = some_margin(random, [*around(today - timedelta(91), 3), today - timedelta(40), today])
    size = random.randint(5_000_000_00, 300_000_000_00)
    rows = [
        *(f"2024-10-01,admit,{member},commodity,,,," for member in MEMBERS),
        *margin_rows(margin, "commodity"),
        f"{today}T18:30,declare-default,F,,,,,",
        f"{today}T19:00,calculate-requirements,,commodity,{Decimal(size) / 100},,,",
    ]
    expected = naive.schedule_1(margin, MEMBERS[:-1], today, size, 30_000_00)
    assert required(run(tmp_path / "b.db", "nasdaq", rows), expected) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_oslo_2(tmp_path, seed):
    random = Random(seed)
    today = random.choice([date(2025, 1, 31), date(2025, 4, 30), date(2025, 5, 31), date(2025, 6, 30)])
    days = [naive.step(today, -back, naive.NORWAY) for back in (1, 28, 29, 30, 31, 100, 248, 249, 250, 251)]
    margin = some_margin(random, days)
    categories = {member: random.choice(["dcm", "gcm"]) for member in MEMBERS}
    rows = [
        *(f"2024-01-02,admit,{member},clearing,,,,{category}" for member, category in categories.items()),
        *margin_rows(margin, "clearing"),
        f"{today}T19:00,calculate-requirements,,clearing,,,,",
    ]
    basics = {member: 8_000_000_00 if category == "dcm" else 15_000_000_00 for member, category in categories.items()}
    book = run(tmp_path / "b.db", "oslo", rows, **{"sizing.margin_percent": "12.5"})
    assert required(book, MEMBERS) == naive.oslo_2(margin, basics, today, Fraction(25, 2))


@pytest.mark.parametrize("seed", SEEDS)
def test_lch_19_and_33(tmp_path, seed):
    random = Random(seed)
    service, size, minimum = random.choice(
        [("exchange", 310_000_000_00, 100_000_00), ("repoclear", 105_000_000_00, 1_000_000_00),
         ("swapclear", 125_000_000_00, 2_000_000_00)]
    )  # fmt: skip
    # 31 January 2026 is a Saturday, so that quarter day is 2 February.
    before, last = random.choice([(date(2025, 10, 31), date(2026, 2, 2)), (date(2026, 2, 2), date(2026, 4, 30))])
    margin = some_margin(random, [*around(before, 2), *around(last, 2)])
    retiring = random.sample(MEMBERS[:-1], random.randint(0, 2))
    rows = [
        *(f"2025-01-02,admit,{member},{service},,,," for member in MEMBERS),
        *margin_rows(margin, service),
        *(f"{last - timedelta(20)},notify-exit,{member},,,,," for member in retiring),
        f"{last}T12:00,declare-default,F,,,,,",
        f"{last + timedelta(4)},calculate-requirements,,{service},,,,",
    ]
    terms = (before + naive.DAY, last, size, minimum, service == "exchange")
    expected = naive.lch_33(margin, MEMBERS[:-1], retiring, *terms)
    assert required(run(tmp_path / "b.db", "lch", rows), expected) == expected


@pytest.mark.parametrize("seed", range(16))
def test_nasdaq_due_and_release_days(tmp_path, seed):
    random = Random(seed)
    declared = naive.step(date(2025, 2, 4), random.randint(0, 215))
    notified, left = (naive.step(declared, random.randint(-20, 36)) for _ in range(2))
    notified = max(notified, date(2025, 2, 4))
    left = max(left, date(2025, 2, 4))
    book = Book.create(tmp_path / "b.db", "nasdaq")
    record(book, FUND)
    record(
        book,
        f"""at,command,member,service,amount
        {declared}T08:00,declare-default,E,,
        {declared}T08:00,record-loss,E,commodity,1000000
        {declared}T08:00,realise,,,
        {notified}T09:00,require,B,commodity,21000000
        {left}T09:00,notify-exit,C,,
        {left}T10:00,confirm-exit,C,,""",
    )
    days = naive.contribution_days((declared, declared + timedelta(30)))
    rows = view("obligations", book.history(f"{max(declared, notified, left)}")).rows
    assert {row.party: row.due for row in rows if row.outstanding} == {
        "B": naive.due_day(notified, days),
        "C": naive.release_day(left, days),
    }
