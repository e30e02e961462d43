from decimal import Decimal

import pytest

from ledger import Refusal
from ledger.events.contributions import Deposited
from ledger.postings import chart
from projections import view
from projections.year_end import kinds
from projections.year_end.kinds import MovementKind
from tests.rules.journals import RATES, default, figures, members, release
from tests.support.cases import play

FUND = members("commodity", A="30m", B="10m", D="5m")
BUND = "list-asset asset=BUND asset_class=sovereign-other currency=EUR haircut=10; set-price asset=BUND price=1\n"


def rolled(book, since=None, as_of="2025-12-31", **options):
    """By party and tranche, the figures that are not nought."""
    rows = view("roll-forward", book.history(as_of, known_entry=options.pop("known_entry", None)), since=since).rows
    return {
        row.party if row.tranche == "contribution" else row.tranche: {
            name.replace("_", "-"): figure
            for name, figure in row._asdict().items()
            if isinstance(figure, Decimal) and figure
        }
        for row in rows
        if all(getattr(row, name) == value for name, value in options.items())
    }


def held(history):
    return {row[:4]: row.held for row in view("balances", history).rows if row.held}


def ties(book, since, before):
    history = book.history()
    rows = view("roll-forward", history, since=since).rows
    assert {row[:4]: row.opening for row in rows if row.opening} == held(book.history(before))
    assert {row[:4]: row.closing for row in rows if row.closing} == held(history)
    for row in rows:
        assert row.opening + sum(getattr(row, kind) for kind in MovementKind) == row.closing
    tie = view("ledger-tie", history, since=since).rows
    trial = {(row.account, row.currency): row.debit - row.credit for row in view("trial-balance", history).rows}
    assert {(row.account, row.currency): row.closing for row in tie if row.closing} == trial
    assert all(row.opening + row.debit - row.credit == row.closing for row in tie)
    for currency in {row.currency for row in rows}:
        closing = sum(row.closing for row in rows if row.currency == currency)
        assert sum(row.held for row in tie if row.held_in == currency) == closing


def test_the_second_half_of_the_example_year(year):
    found = rolled(year, "2025-07-01")
    assert found["Aurora"] == figures(opening="32m", paid_in="16m", default_losses="-8m", closing="40m")
    assert found["Esker"] == figures(opening="4m", paid_out="-4m")
    assert found["junior"] == figures(opening="20m", paid_in="20m", default_losses="-20m", closing="20m")
    # Bonds of 4m count at 95%. Bonds of 2.8m are sold for the loss, which frees their haircut of 5%.
    assert found["Boreal"] == figures(
        opening="20.38m", paid_in="5.68m", assets_in="3.8m", default_losses="-5m", revaluation="0.14m", closing="25m"
    )
    ties(year, "2025-07-01", "2025-06-30")


@pytest.mark.parametrize(
    "case", ["rulebooks/lch", "nasdaq-2012/mutual-across-currencies", "oslo/collateral-falls-short", "ice/termination"]
)
def test_a_worked_case_ties_to_the_balances_and_the_general_ledger(case, tmp_path):
    with play(case, tmp_path / "book.db") as book:
        ties(book, "2025-02-04", "2025-02-03")


def test_a_period_begins_at_the_first_instant_of_its_day(house):
    fund = house(
        "nasdaq", FUND, "contribute A commodity 1m at=2025-02-28T23:59:59; contribute A commodity 2m at=2025-03-01"
    )
    assert rolled(fund.book, "2025-03-01")["A"] == figures(opening="31m", paid_in="2m", closing="33m")
    assert rolled(fund.book)["A"] == figures(paid_in="33m", closing="33m")


def test_prices_and_rates_revalue_what_was_valued_when_it_came(house):
    fund = house(
        "nasdaq",
        FUND + RATES + BUND,
        "deposit-asset A commodity 10m asset=BUND; contribute B commodity 20m currency=NOK",
        "03-03 set-price asset=BUND price=0.9; set-rate currency=NOK rate=8; deposit-asset A commodity 10m asset=BUND",
    )
    found = rolled(fund.book, "2025-03-01", "2025-03-03")
    assert found["A"] == figures(opening="39m", assets_in="8.1m", revaluation="-0.9m", closing="46.2m")
    assert found["B"] == figures(opening="12m", revaluation="0.5m", closing="12.5m")
    assert "stale" in view("roll-forward", fund.book.history("2025-06-30")).notes[0]


@pytest.mark.parametrize("opener", ["house", "old_house"])
def test_a_correction_changes_the_period_as_it_is_known_later(request, opener):
    fund = request.getfixturevalue(opener)("nasdaq", FUND, "03-03", default("D", "commodity", "13m"))
    then = fund.book.history().entry
    fund.record("02-20 contribute B commodity 20m ref=late", restate=True)
    assert rolled(fund.book, "2025-03-01")["B"] == figures(opening="30m", default_losses="-4m", closing="26m")
    before = figures(opening="10m", default_losses="-2m", closing="8m")
    assert rolled(fund.book, "2025-03-01", known_entry=then)["B"] == before
    fund.record("04-01 void target=late reason=wrong", restate=True)
    assert rolled(fund.book, "2025-03-01")["B"] == before


def test_movements_name_their_commands(house):
    paid = "03-03 contribute A commodity 1m; contribute A commodity 2m\n"
    fund = house("nasdaq", FUND, paid, release("A", "commodity", "0.5m"))
    rows = view("movements", fund.book.history(), since="2025-03-01").rows
    assert [(row.party, row.kind, row.command, row.entries, row.amount) for row in rows] == [
        ("A", "paid_in", "contribute", 2, 3_000_000),
        ("A", "paid_out", "settle-release", 1, -500_000),
    ]


def test_an_opening_position_is_no_receipt_and_its_old_default_is_no_loss_of_the_period(tmp_path, dfl):
    with play("going-live/open-interim-period", tmp_path / "book.db") as book:
        assert rolled(book, as_of="2025-03-10")["A"] == figures(brought_forward="30m", closing="30m")
        ties(book, "2025-03-10", "2025-03-09")
    told = dfl("disclosure", "--book", tmp_path / "book.db", "--quarter", "2025Q1", "--output", tmp_path).out
    assert "the default of D came before the book" in told


def test_a_returned_payment_stands_beside_the_payment(house):
    fund = house("nasdaq", FUND, "03-03 contribute A commodity 2m ref=p; 03-05 return-payment target=p reason=recalled")
    expected = figures(opening="30m", paid_in="2m", returned_payments="-2m", closing="30m")
    assert rolled(fund.book, "2025-03-01")["A"] == expected


def test_a_merger_is_a_transfer_also_into_a_service_that_is_new_to_the_successor(house):
    held = members("financial", B="40m") + BUND + "deposit-asset B commodity 10m asset=BUND"
    fund = house("nasdaq", RATES, FUND, held, "03-03 merge B successor=A")
    commodity = rolled(fund.book, "2025-03-01", service="commodity")
    assert commodity["B"] == figures(opening="19m", transfers="-19m")
    assert commodity["A"] == figures(opening="30m", transfers="19m", closing="49m")
    assert rolled(fund.book, "2025-03-01", service="financial") == {
        "A": figures(transfers="40m", closing="40m"),
        "B": figures(opening="40m", transfers="-40m"),
    }
    ties(fund.book, "2025-03-01", "2025-02-28")
    ties(fund.book, "2025-04-01", "2025-03-31")


def test_a_set_off_is_no_payment(house):
    called = default("D", "commodity", "13m") + "request-replenishment - commodity; recover D commodity 4m"
    fund = house("nasdaq", FUND, called, "03-03 set-off A")
    assert rolled(fund.book, "2025-03-01")["A"] == figures(opening="24m", set_off="3m", closing="27m")


def test_the_tie_names_the_houses_own_codes(house):
    fund = house("nasdaq", FUND, "map-account account=assets:cash code=1930")
    assert [(row.code, row.closing) for row in fund.rows("ledger-tie") if row.code] == [("1930", 45_000_000)]


def post_deposits(monkeypatch, debit, extra=0):
    def poster(event):
        return chart.transfer(debit, chart.holding(event.party, event.service), event.currency, event.amount + extra)

    monkeypatch.setitem(chart._POSTERS, Deposited, poster)


def test_a_movement_of_an_unforeseen_kind_is_counted_and_named(house, monkeypatch):
    book = house("nasdaq", FUND).book
    post_deposits(monkeypatch, chart.clearing("gifts"))
    monkeypatch.delitem(kinds._BY_EVENT, Deposited.topic)
    assert rolled(book)["A"] == figures(other="30m", closing="30m")
    assert view("movements", book.history()).rows[0][4:6] == ("other", "contribute")


@pytest.mark.parametrize("since", ["2025-01-01", "2025-03-01"])
def test_a_cent_between_postings_and_balances_is_refused_and_never_called_revaluation(house, monkeypatch, since):
    book = house("nasdaq", FUND).book
    with monkeypatch.context() as patch, pytest.raises(Refusal, match="postings-disagree"):
        post_deposits(patch, chart.cash("commodity"), extra=1)
        rolled(book, since)


def test_a_period_cannot_begin_after_its_end(year):
    with pytest.raises(Refusal, match="since is after 2025-12-31"):
        rolled(year, "2026-01-01")


def test_a_narrow_terminal_gets_a_line_for_each_figure(year, dfl, monkeypatch):
    call = ("roll-forward", "--book", year.name, "--since", "2025-07-01", "--member", "Boreal")
    assert "Boreal opening 20,380,000.00 paid in 5,680,000.00" in " ".join(dfl(*call).out.split())
    monkeypatch.setenv("COLUMNS", "140")
    wide = " ".join(dfl(*call).out.split())
    assert "party opening paid in assets in default losses revaluation closing" in wide
