"""Old, missing and long runs of data."""

from datetime import date, timedelta

import pytest

from ledger import Book, Refusal
from ledger.records.margins import SWEPT
from ledger.rulebook.loading import load_rulebook
from projections import view
from tests.support.books import record, sums


def daily_margins(days):
    rows = (f"{date(2025, 2, 4) + timedelta(n)},record-margin,A,commodity,1000" for n in range(days))
    return "\n".join(["at,command,member,service,amount", *rows])


def test_margin_is_kept_only_as_long_as_the_window(fund):
    record(fund, daily_margins(200))
    daily = fund.history().state.margins.daily["commodity"]
    kept = daily.days[daily.between(date.min, date.max)]
    assert (kept[0], kept[-1]) == (date(2025, 5, 23), date(2025, 8, 22))
    assert len(daily.margins["A"]["house"]) == len(daily.days) < len(kept) + SWEPT


def test_a_longer_window_is_never_silently_cut_short(fund):
    record(fund, daily_margins(120))
    record(fund, "at,command,set\n2025-06-04,amend,sizing.months=4")
    calculate = "at,command,service,amount\n2025-06-05,calculate-requirements,commodity,9000000"
    with pytest.raises(Refusal, match="window-is-too-long"):
        record(fund, calculate)
    record(fund, "at,command,set\n2025-02-04,amend,sizing.months=4")
    record(fund, calculate)
    assert sums(fund, "balances", "party", "required")["A"] == 9_000_000


def test_a_view_uses_a_stale_rate_and_says_so_but_a_release_is_refused(fund):
    record(
        fund,
        """
        at,command,member,service,amount,currency,rate
        2025-02-04,set-rate,,,,SEK,10
        2025-02-20,contribute,B,commodity,1000,SEK,
        """,
    )
    for name in ("balances", "collateral"):
        assert view(name, fund.history("2025-02-20")).notes == [
            "The rate for SEK is of 2025-02-04: it is stale, and is used here."
        ]
        assert view(name, fund.history("2025-02-20"), member="A").notes == []
    assert sums(fund, "balances", "party", "held")["B"] == 20_000_100
    with pytest.raises(Refusal, match="rate-is-stale"):
        record(fund, "at,command,member,service,amount\n2025-02-21,request-release,B,commodity,100")


def test_missing_margin_is_named_in_the_working(fund):
    record(fund, daily_margins(2) + "\n2025-02-06,calculate-requirements,,commodity,9000000")
    steps = view("explain", fund.history(), member="B", subject="requirement").rows
    assert {step.figure: step.value for step in steps}["MISSING"] == "margin on 2 of 2 days, counted as 0"


def test_missing_margin_is_named_in_the_receipt(fund, dfl, tmp_path):
    record(fund, daily_margins(2))
    options = ("--service", "commodity", "--amount", 9_000_000, "--at", "2025-02-06", "--dry-run")
    receipt = dfl("calculate-requirements", "--book", tmp_path / "fund.db", *options).out
    assert "Missing from the commodity figures of B: margin on 2 of 2 days, counted as 0." in receipt
    assert "figures of A" not in receipt


def test_a_missing_rate_leaves_the_senior_split_empty_and_is_named(fund):
    record(fund, "at,command,member,service\n2025-02-04,admit,A,seafood")
    answer = view("capital", fund.history("2025-02-04"))
    assert [row.target for row in answer.rows if row.tranche == "senior"] == [None, None]
    assert answer.notes == ["No rate for NOK is recorded."]


@pytest.mark.parametrize(
    ("rulebook", "event", "days"),
    [
        ("lch", "quarter day", ["2026-02-02", "2026-04-30"]),
        ("oslo", "set requirements", ["2026-01-30", "2026-02-27", "2026-03-31", "2026-04-30"]),
        ("nasdaq-2012", "last day to notify", ["2026-02-16"]),
    ],
)
def test_calendar(tmp_path, rulebook, event, days):
    with Book.create(tmp_path / "book.db", rulebook) as book:
        history = book.history("2026-01-10")
        rows = view("calendar", history, months=4, service=history.rulebook.markets[0]).rows
    assert [str(row.day) for row in rows if row.event == event] == days


@pytest.mark.parametrize(
    ("rulebook", "key", "value", "fault"),
    [
        ("nasdaq", "requirements.contribution_days", '["02-30"]', "as MM-DD"),
        ("nasdaq", "requirements.contribution_days", "[]", "needs requirements.contribution_days"),
        ("nasdaq", "tranches.junior.dedicated.power", "1", "names the service power"),
        ("nasdaq", "tranches.junior.floor", "1", "a table by service"),
        ("nasdaq", "services.commodity.floor", "0.001", "decimals"),
        ("nasdaq", "sizing.reduced_by_use", "true", "needs a fund_amount"),
        ("oslo", "sizing.average_days", "[]", "needs average_days"),
        ("oslo", "calendar.every_year", '["24-12"]', "calendar.every_year.0 cannot be '24-12'"),
        ("ice", "waterfall.assessment.cap_per_default.future", "2", "names the service future"),
        ("ice", "waterfall.assessment.cap_per_default", "twice", "cannot be 'twice': write a plain number"),
        ("ice", "waterfall.assessment.kind", "call", "waterfall.assessment.kind cannot be 'call'"),
    ],
)
def test_a_wrong_parameter_is_one_fault_that_names_it(rulebook, key, value, fault):
    with pytest.raises(Refusal) as refused:
        load_rulebook(rulebook, {key: value})
    [only] = refused.value
    assert fault in only.message
