"""Deadlines against closing days that are worked out here, from Easter and the fixed dates."""

from datetime import date, timedelta
from random import Random

import pytest

from tests.model.arithmetic import CLOSED
from tests.properties.desk import Desk
from tests.properties.histories import HOUSES

EASTER = {2018: date(2018, 4, 1), 2021: date(2021, 4, 4), 2022: date(2022, 4, 17), 2025: date(2025, 4, 20)}
ENGLAND = {  # beyond Easter; with substitute days, and in 2022 the jubilee and the state funeral
    2018: [(1, 1), (5, 7), (5, 28), (8, 27), (12, 25), (12, 26)],
    2021: [(1, 1), (5, 3), (5, 31), (8, 30), (12, 27), (12, 28)],
    2022: [(1, 3), (5, 2), (6, 2), (6, 3), (8, 29), (9, 19), (12, 26), (12, 27)],
    2025: [(1, 1), (5, 5), (5, 26), (8, 25), (12, 25), (12, 26)],
}


def closing_days(year, fixed, from_easter):
    return {date(year, *day) for day in fixed} | {EASTER[year] + timedelta(days) for days in from_easter}


def sweden(year):
    midsummer_eve = next((6, day) for day in range(19, 26) if date(year, 6, day).weekday() == 4)
    fixed = [(1, 1), (1, 6), (5, 1), (6, 6), midsummer_eve, (12, 24), (12, 25), (12, 26), (12, 31)]
    return closing_days(year, fixed, [-2, 1, 39])


def norway(year):
    return closing_days(year, [(1, 1), (5, 1), (5, 17), (12, 24), (12, 25), (12, 26)], [-3, -2, 1, 39, 50])


def england(year):
    return closing_days(year, ENGLAND[year], [-2, 1])


# The business days in which an approved release is paid: 1.9A.18, 4.7, and for the rest as their files assume.
RULEBOOKS = {
    "nasdaq": (sweden, 1),
    "nasdaq-2012": (sweden, 5),
    "oslo": (norway, 2),
    "lch": (england, 5),
    "ice": (england, 1),
}


def test_the_models_list_of_swedish_days_is_the_same():
    assert {day for day in CLOSED if day.year == 2025} == sweden(2025)


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_deadline_skips_weekends_and_closing_days(rulebook):
    country, count = RULEBOOKS[rulebook]
    expected = {}
    for year in EASTER:
        closed, days = country(year), [date(year, 1, 1) + timedelta(number) for number in range(365)]
        open_days = [day for day in days if day.weekday() < 5 and day not in closed]
        eves = {day - timedelta(back) for day in closed for back in (0, 1)}
        for day in sorted((eves | set(Random(year).sample(days, 15))) & set(days)):
            if len(later := [each for each in open_days if each > day]) >= count:
                expected[day] = later[count - 1]

    own = {"member": "A", "service": HOUSES[rulebook].services[0]}
    rows = [
        {"at": "2018-01-01", "command": "admit", **own},
        {"at": "2018-01-01", "command": "contribute", "amount": "900000000", **own},
    ]
    for day in expected:
        rows.append({"at": f"{day}T09:00", "command": "request-release", "ref": f"r{day}", "amount": "1", **own})
        rows.append({"at": f"{day}T09:10", "command": "approve-release", "target": f"r{day}"})
    with Desk(rulebook) as desk:
        assert desk.record(*rows), desk.refused
        assert {row.raised: row.due for row in desk.view("obligations", kind="release")} == expected
