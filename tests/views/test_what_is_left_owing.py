"""Exits, cancelled deficits, former members and recovered cash in the views. Figures are model-derived."""

from datetime import date

import pytest

from projections import view
from projections.agreement import trial_balance_of
from projections.disclosure import RESOURCES, disclosure
from projections.notices import Walk, matters_of
from projections.upgrading import preview_upgrade
from projections.what_if import what_if
from tests.rules.journals import BOND, bare, default, figures, members
from tests.support.books import first_revision_book

M = 1_000_000
FUND = members("commodity", A="30m", B="10m")
EXIT = "03-10 notify-exit B; 03-11 confirm-exit B"


@pytest.fixture
def opened(house):
    return lambda *journals, rulebook="nasdaq", **options: house(rulebook, *journals, **options)


def exit_lines(ours, **options):
    rows = view("statement", ours.book.history(f"2025-{ours.day}"), member="B", **options).rows
    lines = (row for row in rows if row.account.startswith("exit-release"))
    return [(f"{row.day:%m-%d}", row.description, row.called / M, row.posted / M) for row in lines]


def test_a_confirmed_exit_is_in_the_diff(opened):
    answer = view("diff", opened(FUND, EXIT).book.history("2025-03-11"), from_as_of="2025-03-10")
    assert [(row.party, row.figure, row.change, row.entries) for row in answer.rows] == [
        ("B", "is owed: exit-release", 10 * M, "9")
    ]
    assert "B: exit date: none before, 2025-03-11 after." in answer.notes


def test_an_exit_is_in_the_statement_until_it_is_repaid_and_after_readmission(opened):
    ours = opened(FUND, EXIT, "04-01 repay-contribution B commodity; 04-07 admit B commodity")
    assert exit_lines(ours)[1:] == [
        ("03-11", "confirm-exit", 10, 0),
        ("04-01", "repay-contribution", 0, 10),
        ("04-07", "closing", 10, 10),
    ]
    assert exit_lines(ours, since="2025-04-02") == []


def test_an_unanswered_notice_is_stated_on_the_day_that_it_takes_effect(opened):
    assert exit_lines(opened(FUND, "03-10 notify-exit B; 03-20"))[1] == ("03-12", "exit takes effect", 10, 0)


def test_a_replay_compares_the_day_of_a_leavers_release(opened):
    """Ten business days before the notification day of 25 March is the 11th, so with eleven the exit is late."""
    replayed = what_if(opened(FUND, EXIT).book.history("2025-03-20"), {"exits.late_days": "11"})
    assert replayed.rows == []
    assert [(row.party, row.what, row.recorded, row.replayed) for row in replayed.dates] == [
        ("B", "exit-release is due", date(2025, 4, 1), date(2025, 5, 2))
    ]


def test_a_replay_compares_an_exit_and_the_due_day_of_a_sum_that_was_paid(opened):
    ours = opened(FUND, "03-03 require A commodity 31m additional=true; contribute A commodity 1m; notify-exit B")
    settings = {"requirements.additional_days": "4", "exits.answer_days": "1"}
    replayed = what_if(ours.book.history("2025-03-05T12:00"), settings)
    assert [(row.party, row.figure, row.change) for row in replayed.rows] == [("B", "is owed: exit-release", 10 * M)]
    assert {(row.party, row.what): row.replayed for row in replayed.dates} == {
        ("A", "contribution is due"): date(2025, 3, 7),
        ("B", "exit date"): date(2025, 3, 4),
        ("B", "exit notice is to be answered"): None,
    }


def test_an_upgrade_shows_a_shortfall_that_falls_due_and_no_change_to_an_exit(opened):
    ours = opened(FUND, bare("commodity", "D"), default("D", "commodity", "4m"), EXIT, opening=first_revision_book)
    preview = preview_upgrade(ours.book.history("2025-03-20"))
    assert [(row.party, row.figure, row.now, row.upgraded) for row in preview.rows] == [
        ("A", "owes: contribution", 0, 3 * M)
    ]
    assert preview.dates == []


def test_a_deficit_that_a_lower_requirement_ends_is_listed_as_cancelled(opened):
    ours = opened(BOND, "admit A commodity; require A commodity 10m; deposit-asset A commodity 10m asset=BOND")
    ours.record("02-04 set-price asset=BOND price=0.8; call-deficit A commodity; 02-10 require A commodity 8m")
    answer = view("obligations", ours.book.history("2025-02-10"), kind="deficit")
    assert [(row.outstanding, row.due, row.status) for row in answer.rows] == [(0, date(2025, 2, 5), "cancelled")]
    assert "EUR 2,000,000.00 of the deficit" in answer.notes[0]
    assert list(matters_of(Walk(ours.book.history("2025-02-10"), "deficit"))) == []


@pytest.mark.parametrize("day", ["03-31", "06-30"])
def test_a_wiped_out_leaver_and_a_defaulter_have_no_requirement(opened, day):
    ours = opened(FUND, members("commodity", D="5m"), EXIT, "03-12", default("D", "commodity", "45m"))
    history = ours.book.history(f"2025-{day}")
    [commodity] = (row for row in disclosure(history).resources if "commodity" in row)
    assert commodity[RESOURCES.index("4_1_4")] == 30 * M
    assert [matter.member for matter in matters_of(Walk(history, "requirement"))] == ["A"]


def test_a_leaver_that_still_answers_for_defaults_keeps_its_requirement(opened):
    history = opened(FUND, EXIT).book.history("2025-03-31")
    assert [matter.member for matter in matters_of(Walk(history, "requirement"))] == ["A", "B"]


def cash(ours):
    trial, _ = trial_balance_of(ours.book.history())
    return {name[2]: amount // 100 for (name, _), amount in trial.balances.items() if name[1] == "cash" and amount}


def test_a_recovery_without_a_service_leaves_no_cash_behind_once_it_is_paid_out(opened):
    ours = opened(FUND, bare("commodity", "D"), default("D", "commodity", "8m"))
    before = cash(ours)
    ours.record("recover D - 4m; pay-redistribution A commodity 3m; pay-redistribution B commodity 1m")
    assert cash(ours) == before


def test_a_pooled_recovery_goes_to_the_cash_of_each_service_that_pays_it(opened):
    ours = opened(members("swapclear", A="50m"), bare("swapclear", "D"), bare("repoclear", "D"), rulebook="lch")
    ours.record("declare-default D; record-loss D swapclear 30m; record-loss D repoclear 30m; realise")
    ours.record("recover D swapclear 40m")
    owed = ours.sums("obligations", "service", "outstanding", kind="redistribution")
    assert cash(ours) == {"swapclear": 50 * M + owed["swapclear"], "repoclear": owed["repoclear"]}
    assert ours.owed("redistribution") == figures(A="40m")
