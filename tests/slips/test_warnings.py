"""What a receipt says of changes and rates, and what it warns of."""

import io
import json
import re
import sys
from decimal import Decimal

import pytest

from ledger import Book, Refusal
from ledger.commands import (
    Amend,
    ConfirmExit,
    Contribute,
    DeclareDefault,
    NotifyExit,
    Realise,
    RecordCollateral,
    RecordCosts,
    RecordLoss,
    RecordMargin,
    RecordNonDefaultLoss,
    Recover,
    RejectRelease,
    RepayContribution,
    RequestRelease,
    Require,
    SetPrice,
    SetRate,
    Void,
    WithdrawCapital,
)
from tests.support.books import FUND, first_revision_book, record, sums

B = {"member": "B", "service": "commodity"}
D = {"member": "D", "service": "commodity"}
PAY = "contribute --member B --service commodity --amount"


def warned(book, *commands, at=None):
    """The names of the last command's warnings."""
    receipts = [book.record(command, at=at) for command in commands]
    return [warning.name for warning in receipts[-1].warnings]


def changes(receipt):
    return [(change.what, change.before, change.after) for change in receipt.changes]


def test_a_receipt_says_what_changed_and_from_what(defaulted):
    assert changes(defaulted.record(Require(**B, amount=25_000_000))) == [("requirement", 20_000_000, 25_000_000)]
    assert changes(defaulted.record(Contribute(**B, amount=5))) == [("cash in contribution", 20_000_000, 20_000_005)]
    assert changes(defaulted.record(Amend(set="interim.days=45"), dry_run=True)) == [("interim.days", 30, 45)]
    assert changes(defaulted.record(RecordLoss(**D, amount=50))) == [("loss", None, 50)]
    assert changes(defaulted.record(RecordLoss(**D, amount=60))) == [("loss", 50, 60)]
    assert changes(defaulted.record(Void(target="#21", reason="twice"))) == [
        ("entry 21 (contribute)", "in force", "voided")
    ]
    assert changes(defaulted.record(DeclareDefault(member="E"))) == [("standing", "not in default", "in default")]


def test_a_file_shows_each_figure_before_its_first_row_and_after_its_last(fund):
    receipt = record(fund, "command,member,service,amount\n" + "contribute,B,commodity,5\n" * 3)
    assert changes(receipt) == [("cash in contribution", 20_000_000, 20_000_015)]


def test_a_receipt_names_the_rates_that_were_used_and_no_others(defaulted):
    for currency, rate in (("SEK", 11), ("USD", "1.1")):
        assert defaulted.record(SetRate(currency=currency, rate=rate)).rates == []
    assert defaulted.record(RecordMargin(**B, amount=110, currency="USD")).rates == [("USD", Decimal("1.1"))]
    assert defaulted.record(RecordLoss(**D, amount=50_000_000, currency="EUR")).rates == []
    assert defaulted.record(RecordCollateral(member="D", amount=11_000_000, currency="SEK")).rates == []
    assert defaulted.record(Realise()).rates == [("SEK", 11)]
    defaulted.record(SetRate(currency="SEK", rate="11.2"))
    defaulted.record(RecordLoss(**D, amount=51_000_000))
    assert defaulted.record(Realise()).rates == [("SEK", 11)]


@pytest.mark.parametrize(
    ("currency", "rates", "expected"),
    [
        ("SEK", ["0.0909"], ["rate-looks-inverted"]),
        ("GBP", ["1.2071"], ["rate-looks-inverted"]),
        ("SEK", ["11", "0.0909"], ["rate-looks-inverted"]),
        ("USD", ["1.0465", "0.9556"], ["rate-looks-inverted"]),
        ("USD", ["1.0465", "10.4512"], ["rate-jumps"]),
        ("USD", ["1.0557", "1.5057"], ["rate-jumps"]),
        ("SEK", ["11", "11.4"], []),
        ("USD", ["1.01", "0.985"], []),
        ("GBP", ["0.83"], []),
    ],
)
def test_a_rate_that_jumps_or_looks_inverted(fund, currency, rates, expected):
    assert warned(fund, *(SetRate(currency=currency, rate=rate) for rate in rates)) == expected


@pytest.mark.parametrize("rate_at", ["2025-03-04T09:00", "2025-03-04T12:00"])
def test_the_cure_that_is_named_after_a_wrong_rate_was_used_gives_the_right_shares(defaulted, on_fund, rate_at):
    on_fund(f"set-rate --currency SEK --rate 0.0909 --at {rate_at}")
    for command in (RecordLoss(**D, amount=50_000_000), RecordCollateral(member="D", amount=1_100_000, currency="SEK")):
        defaulted.record(command, at="2025-03-04T12:00")
    on_fund("realise --at 2025-03-04T12:00")
    of_rate = on_fund("set-rate --currency SEK --rate 11 --at 2025-03-04T13:00").err
    of_realisation = on_fund("realise --at 2025-03-04T14:00").err
    [cure] = {said.partition("record the right one")[2] for said in (of_rate, of_realisation)}

    done = on_fund("set-rate --currency SEK --rate 11 --restate --at", re.search(r"--at ([\dT:+-]+)", cure)[1])
    for number in re.findall(r"void entry (\d+)", cure):
        done = on_fund(f"void --target {number} --reason inverted --restate")
    assert "Rates used, per euro: SEK 11." in done.out
    assert sums(defaulted, "waterfall", "layer")["margin"] == 100_000


@pytest.mark.parametrize(
    ("amounts", "is_doubted"),
    [
        ([290e6], False),
        ([2900e6], True),
        ([290], True),
        ([50e6, 5e6], True),
        ([5e6, 50e6], True),
        ([50e6, 90e6], False),
    ],
)
def test_a_loss_out_of_all_scale(defaulted, amounts, is_doubted):
    """The fund and the house's capital come to 114m."""
    found = warned(defaulted, *(RecordLoss(**D, amount=int(amount)) for amount in amounts))
    assert found == ["loss-is-out-of-scale"] * is_doubted


def test_other_figures_out_of_all_scale(defaulted):
    assert warned(defaulted, *(SetPrice(asset="BUND", price=price) for price in (98, "0.98"))) == ["price-jumps"]
    collateral = (RecordCollateral(member="D", amount=amount, currency="EUR") for amount in (10**6, 10**7))
    assert warned(defaulted, *collateral) == ["collateral-is-out-of-scale"]
    other = RecordNonDefaultLoss(kind="investment", amount=2_900_000_000, currency="EUR")
    assert warned(defaulted, other) == ["loss-is-out-of-scale"]


def test_a_second_equal_payment(location):
    with Book.create(location, "nasdaq") as book, Book.open(location) as other:
        record(book, FUND)
        pay = Contribute(**B, amount=5)
        assert warned(book, pay, at="2025-03-07") == []
        assert warned(book, Contribute(**B, amount=6), at="2025-03-07") == []
        assert warned(other, Contribute(**B, amount="5.00", currency="EUR"), at="2025-03-10") == ["payment-is-repeated"]
        assert warned(book, pay, at="2025-03-13") == ["payment-is-repeated"]
        assert warned(book, pay, at="2025-03-05") == ["payment-is-repeated"]
        assert warned(book, pay, at="2025-04-07") == []
        other.record(Void(target=str(book.history().entry), reason="wrong day"))
        assert warned(book, pay, at="2025-04-08") == []
        [warning] = record(book, "command,member,service,amount\n" + "contribute,C,commodity,9\n" * 2).warnings
        assert warning.source == "row 3" and "the same as row 2" in warning.message


def test_a_first_realisation_without_collateral(defaulted):
    defaulted.record(RecordLoss(**D, amount=50_000_000))
    assert [each.name for each in defaulted.record(Realise(), dry_run=True).warnings] == ["collateral-is-not-recorded"]
    assert warned(defaulted, RecordCollateral(member="D", amount=0, currency="EUR"), Realise()) == []


def test_capital_drawn_below_its_floor(fund):
    """Junior capital in commodity is at least 20m, by 1.9A.10."""
    record(fund, "command,service,tranche,amount\nfund-capital,commodity,junior,3")
    junior = {"tranche": "junior", "service": "commodity"}
    assert warned(fund, WithdrawCapital(**junior, amount=3)) == []
    assert warned(fund, WithdrawCapital(**junior, amount="0.01")) == ["capital-falls-below-floor"]


def test_a_list_that_is_replaced_whole(fund):
    warned(fund, Amend(set='collateral.currencies=["EUR", "SEK", "NOK"]'))
    assert warned(fund, Amend(set='collateral.currencies=["EUR", "SEK", "NOK", "DKK"]')) == []
    [warning] = fund.record(Amend(set='collateral.currencies=["USD", "EUR"]')).warnings
    assert warning.name == "list-is-replaced" and "loses 3 of its 4: SEK, NOK, DKK" in warning.message


def test_closing_days_that_the_first_revision_lets_an_amendment_drop_are_counted(tmp_path):
    with first_revision_book(tmp_path / "book.db", "nasdaq") as book:
        days = len(book.history().rulebook.calendar.closed)
        [warning] = book.record(Amend(set="calendar.closed=[2030-05-14]")).warnings
    assert f"loses {days:,} of its {days:,}" in warning.message and "add-closing-day" in warning.message


def test_a_script_is_warned_and_goes_on(on_fund):
    done = on_fund("set-rate --currency SEK --rate 0.0909 --format json")
    receipt = json.loads(done.out)
    assert done.err.startswith("warning: rate-looks-inverted: ")
    assert receipt["recorded"] and [warning["name"] for warning in receipt["warnings"]] == ["rate-looks-inverted"]
    assert [(change["before"], change["after"]) for change in receipt["changes"]] == [(None, "0.0909")]


@pytest.mark.parametrize(("answer", "option", "status"), [("y\n", "", 0), ("\n", "", 1), ("", "", 1), ("", "--yes", 0)])
@pytest.mark.parametrize("verb", ["set-rate", "import"])
def test_a_person_at_a_terminal_is_asked(on_fund, fund, file, monkeypatch, verb, answer, option, status):
    monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    rates = file("rates.csv", "date,currency,rate", "2025-03-04,SEK,0.0909")
    given = [rates] if verb == "import" else ["--currency", "SEK", "--rate", "0.0909"]
    said = on_fund(f"{verb} {option}", *given, status=status).err
    assert (said.count("rate-looks-inverted"), said.count("[y/N]")) == (1, 0 if option else 1)
    assert (fund.history().entry, "warning-is-not-confirmed" in said) == (19 - status, bool(status))


@pytest.mark.parametrize(
    "line",
    [
        f"{PAY} 250.000",
        "record-loss --member D --service commodity --amount 5000 --margin 1.500",
        "record-position --member A --service commodity --contract Q4 --quantity 1.000",
        "amend --set services.commodity.minimum=30.000",
    ],
)
def test_a_typed_amount_whose_point_may_part_thousands_is_refused(on_fund, line):
    assert "number-is-ambiguous" in on_fund(line, status=1).err


def test_a_point_that_can_only_be_decimal_is_taken(on_fund, fund):
    assert "write 250000 or 250\n" in on_fund(f"{PAY} 250.000", status=1).err
    for line in (f"{PAY} 250.00", f"{PAY} 1250.000", f"{PAY} 0.500", "set-rate --currency SEK --rate 10.485"):
        assert on_fund(line).err == ""


def test_a_program_s_point_is_always_decimal_and_it_is_told_so(fund):
    receipt = fund.record(Contribute(**B, amount="250.000"))
    assert receipt.changes[0].after == 20_000_250
    assert [warning.name for warning in receipt.warnings] == ["point-is-decimal"]
    [warning] = fund.record(Amend(set="services.commodity.minimum=50.000")).warnings
    assert warning.message == "services.commodity.minimum 50.000 was read as 50, and not as 50000"


@pytest.mark.parametrize("amount", [100, 10**9])
def test_a_payment_dated_before_the_call_of_that_morning_is_told_so(defaulted, on_fund, amount):
    defaulted.record(RecordLoss(**D, amount=150_000_000), at="2025-03-04")
    defaulted.record(Realise(), at="2025-03-04")
    on_fund("call-guarantee --service commodity --at 2025-03-05T09:00")
    said = on_fund(f"pay-guarantee --member A --service commodity --amount {amount} --at 2025-03-05", status=1).err
    assert "payment-exceeds-obligation" in said and "the start of that day" in said
    assert "entry 22 (call-guarantee), which takes effect only at 2025-03-05 09:00:00" in said


def test_a_row_dated_before_an_admission_is_told_when_that_is(fund):
    with pytest.raises(Refusal, match=r"member-is-unknown.*entry 5 \(admit\).* at 2025-02-03 09:00:00"):
        fund.record(Contribute(**B, amount=1), at="2025-01-31")
    rows = "at,command,member,service,amount\n2025-03-05,admit,F,commodity,\n2025-03-04,contribute,F,commodity,1"
    with pytest.raises(Refusal, match=r"row 3: member-is-unknown.*row 2 \(admit\).* at 2025-03-05 00:00:00"):
        record(fund, rows)
    with pytest.raises(Refusal, match=r"Z has not been admitted$"):
        fund.record(Contribute(member="Z", service="commodity", amount=1), at="2025-01-31")


def test_a_row_that_is_only_early_is_not_said_to_rest_on_a_later_entry(fund):
    fund.record(NotifyExit(member="B"), at="2025-06-10")
    fund.record(ConfirmExit(member="B"), at="2025-06-11")
    fund.record(SetRate(currency="SEK", rate=11), at="2025-08-01")
    with pytest.raises(Refusal, match="repayment-is-not-due") as refused:
        fund.record(RepayContribution(**B), at="2025-06-12")
    assert refused.value.message == "B is released on 2025-07-01"


def test_a_doubtful_point_is_refused_in_a_stress_loss_and_in_a_new_book(on_fund, dfl, tmp_path):
    assert "number-is-ambiguous" in on_fund("stress --losses", "A commodity 250.000", status=1).err
    opening = ("init", "-b", tmp_path / "new.db", "--rulebook", "nasdaq", "--set", "services.commodity.minimum=30.000")
    assert "number-is-ambiguous" in dfl(*opening, status=1).err


def test_a_receipt_says_where_an_exit_or_a_release_now_stands(fund):
    assert changes(fund.record(NotifyExit(member="B"), at="2025-03-03")) == [("notice to leave", None, "given")]
    confirmed = fund.record(ConfirmExit(member="B"), at="2025-03-04")
    assert changes(confirmed) == [("notice to leave", "given", "confirmed for 2025-03-04")]
    fund.record(RequestRelease(member="A", service="commodity", amount=400), ref="r")
    assert changes(fund.record(RejectRelease(target="r", reason="no"))) == [("release r", "requested", "rejected")]


def test_a_figure_that_is_revised_to_nothing_is_doubted(defaulted):
    assert warned(defaulted, RecordLoss(**D, amount=120_000_000), RecordLoss(**D, amount=0)) == ["loss-is-out-of-scale"]
    collateral = [RecordCollateral(member="D", amount=amount, currency="EUR") for amount in (9_000_000, 0)]
    assert warned(defaulted, *collateral) == ["collateral-is-out-of-scale"]


def test_a_second_equal_recovery_is_doubted_although_only_one_names_the_service(defaulted):
    recoveries = Recover(member="D", amount=600_000), Recover(**D, amount=600_000)
    assert warned(defaulted, RecordLoss(**D, amount=50_000_000), Realise(), *recoveries) == ["payment-is-repeated"]


def test_equal_costs_that_are_recorded_twice_are_doubted(defaulted):
    costs = RecordCosts(member="D", amount=5000, currency="EUR", reason="counsel")
    assert warned(defaulted, RecordLoss(**D, amount=50_000_000), Realise(), costs, costs) == ["payment-is-repeated"]


def test_a_doubtful_point_is_refused_inside_a_table(on_fund):
    amend = "amend --reason x --set tranches.junior.floor={commodity=250.000}"
    assert "number-is-ambiguous" in on_fund(amend, status=1).err
