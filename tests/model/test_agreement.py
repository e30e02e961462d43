"""Seeded nasdaq histories give the same figures in the book as in the naive model, which is of revision 1."""

from collections import Counter
from contextlib import suppress
from random import Random

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.model.comparison import disagreement
from tests.model.fund import REVERSE_ORDER, Fund
from tests.model.histories import history
from tests.model.journals import as_csv, examples, shortest
from tests.model.records import Refused, Undecided
from tests.properties.desk import Desk
from tests.support.books import first_revision_book


def first_disagreement(rows):
    with Desk("nasdaq", first_revision_book) as desk:
        return disagreement(desk.book, rows)


@settings(max_examples=examples(30), phases=[Phase.generate])
@given(st.integers(0, examples(30) - 1))
def test_the_book_agrees_with_the_model(seed):
    rows = history(Random(seed))
    if found := first_disagreement(rows):
        rows = shortest(rows[: found[0]], first_disagreement)
        raise AssertionError("\n".join([as_csv(rows), *first_disagreement(rows)[1]]))


def reached(rows):
    fund = Fund()
    seen = set()
    with suppress(Undecided):
        for row in rows:
            before = {name: default.borne for name, default in fund.defaults.items() if default.realised}
            with suppress(Refused):
                fund.apply(row)
            seen |= {key[1] for default in fund.defaults.values() for key in +default.borne}
            seen |= {"a true-up" for name, borne in before.items() if fund.defaults[name].borne != borne}
    periods = [period for service in fund.relevant for period in fund.periods(service)]
    seen |= {"three defaults in a period" for period in periods if len(period[2]) >= 3}
    seen |= {"a second period" for service in fund.relevant if len(fund.periods(service)) > 1}
    seen |= {"several services" for default in fund.defaults.values() if len(default.figures.losses) > 1}
    seen |= {f"{key[1]} given back" for default in fund.defaults.values() for key in +default.returned}
    return seen | {debt.kind for debt in fund.debts} | ({"a true-up after a recovery"} if fund.netted else set())


def test_the_histories_reach_every_layer_and_situation():
    counts = Counter(each for seed in range(60) for each in reached(history(Random(seed))))
    wanted = [
        *("margin", "defaulter", "replenished-defaulter", *REVERSE_ORDER),
        *(f"{layer} given back" for layer in (*REVERSE_ORDER, "estate")),
        *("three defaults in a period", "a second period", "several services"),
        *("a true-up", "a true-up after a recovery"),
        *("release", "replenishment", "capital-refill", "refund", "redistribution"),
    ]
    assert {name: counts[name] for name in wanted if counts[name] < 3} == {}
