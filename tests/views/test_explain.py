import re
from fractions import Fraction

import pytest

from projections import view
from projections.explanations import explanations
from tests.support.books import record
from tests.support.cases import CASES, play


def figure(text):
    return Fraction(re.sub(r"[^-\d.]", "", text.removesuffix("...")))


def test_a_share_can_be_redone_on_a_calculator(tmp_path):
    with play("core/cents", tmp_path / "book.db") as book:
        [step] = explanations(book.history(), member="D", subject="share")
    # 6.13 x 1.23m / 6.05m is 1.2462..., and its remainder is among the largest.
    assert dict(step.lines[1:]) == {
        "loss reaching this layer": "EUR 6.13",
        "amount to split": "EUR 6.13",
        "weight of D": "EUR 1,230,000.00",
        "sum of all 6 weights": "EUR 6,050,000.00",
        "amount x weight / sum": "EUR 1.246264...",
        "rounding": "down, plus EUR 0.01: its remainder is among the largest",
        "result for D": "EUR 1.25",
    }
    assert (step.clause, step.rests_on) == ("1.9A.25(iii)", [14, 15, 16, 22, 23, 24])


def test_a_cap_and_its_cut_are_shown(tmp_path):
    with play("core/second-default", tmp_path / "book.db") as book:
        [step] = explanations(book.history(), member="A", subject="call", layer="guarantee")
    # 95m reaches the guarantee. A's half is cut to its requirement of 30m.
    lines = dict(step.lines)
    assert (lines["amount x weight / sum"], lines["cap"]) == ("EUR 47,500,000.000000", "EUR 30,000,000.00")
    assert lines["cut to the cap by"] == "EUR 17,500,000.00"


def test_a_conversion_shows_its_rates_and_rests_on_their_entries(tmp_path):
    with play("core/three-services", tmp_path / "book.db") as book:
        history = book.history()
        [step] = explanations(history, member="D", service="seafood", layer="margin")
        rates = [entry.number for entry in history.entries() if entry.verb == "set-rate"]
    assert {("SEK per euro", "10"), ("NOK per euro", "12.5")} <= set(step.lines)
    assert set(rates) <= set(step.rests_on)


def test_after_true_ups_the_last_working_holds_and_each_posting_is_listed(tmp_path):
    with play("history/revised-loss", tmp_path / "book.db") as book:
        [step] = explanations(book.history(), member="A", layer="fund")
    assert dict(step.lines)["amount to split"] == "EUR 20,000,000.00"
    assert [figure(value) for label, value in step.lines if label.startswith("posted")] == [20e6, -20e6, 10e6]


def test_a_balance_is_the_sum_of_its_movements(fund):
    record(fund, "at,command,member,service,amount\n2025-02-04T09:00,contribute,A,commodity,0.07")
    [step] = explanations(fund.history(), member="A", subject="balance")
    assert [value for _, value in step.lines] == ["EUR 40,000,000.00", "EUR 0.07", "EUR 40,000,000.07"]


def test_a_members_working_names_no_other_survivor(tmp_path):
    with play("core/waterfall-and-recoveries", tmp_path / "book.db") as book:
        rows = view("explain", book.history(), member="C", layer="fund").rows
        assert not any(re.search(r"\b[ABE]\b", row.figure) for row in rows)
        assert "weight of A" in [row.figure for row in view("explain", book.history(), layer="fund").rows]


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith(("core/", "rulebooks/", "last-resort/"))])
def test_every_share_and_recovery_has_an_explanation(name, tmp_path):
    with play(name, tmp_path / "book.db") as book:
        history = book.history()
        for subject, rows in (
            ("share", view("waterfall", history).rows),
            ("recovery", view("recoveries", history).rows),
        ):
            for row in (row for row in rows if row.amount):
                where = {"defaulter": row.defaulter, "service": row.service, "layer": row.layer}
                steps = explanations(history, member=row.party, subject=subject, **where)
                results = [figure(value) for step in steps for label, value in step.lines if label.startswith("result")]
                assert steps and (results or row.layer == "uncovered"), row
