"""Following the checklist's own commands takes a default to its end, under each rulebook."""

import shlex

import pytest

from projections import view
from tests.rules.journals import RATES, default, members

SERVICES = {"nasdaq": "commodity", "nasdaq-2012": "commodity", "oslo": "clearing", "lch": "swapclear", "ice": "fo"}


def steps(fund, *statuses, name="D"):
    rows = view("checklist", fund.book.history(fund.as_of), defaulter=name).rows
    return [row for row in rows if row.status in statuses and not row.step.endswith("-notices")]


def to_do(fund, name="D"):
    return [row.step for row in steps(fund, "next", "to do", name=name)]


def take(fund, step, more=""):
    """Give the command that the checklist shows, with what only the house knows."""
    [row] = [row for row in steps(fund, "next", "to do", "optional") if row.step == step]
    verb, *options = shlex.split(row.command)
    fields = (f"{name.removeprefix('--')}={value}" for name, value in zip(options[::2], options[1::2], strict=True))
    fund.record(" ".join([verb, *fields, more]))


def pay_all(fund):
    verbs = {"guarantee": "pay-guarantee", "redistribution": "pay-redistribution", "cash-call": "pay-cash-call"}
    for row in view("obligations", fund.book.history(fund.as_of), unsettled=True).rows:
        fund.record(f"{verbs.get(row.kind, 'contribute')} {row.party} {row.service} {row.outstanding}")


def fund_of(house, rulebook):
    fund = house(rulebook)
    fund.record(RATES, members(SERVICES[rulebook], A="30m", B="20m", D="10m"), "03-03 declare-default D")
    return fund


@pytest.mark.parametrize(
    ("rulebook", "loss", "calls"),
    [
        ("nasdaq", "70m", ["guarantee", "replenishment"]),
        ("nasdaq-2012", "40m", ["replenishment"]),
        ("nasdaq-2012", "70m", ["guarantee"]),
        ("oslo", "40m", ["replenishment"]),
        ("lch", "40m", []),
        ("ice", "70m", ["guarantee", "replenishment"]),
    ],
)
def test_from_the_declaration_to_the_closed_estate(house, rulebook, loss, calls):
    fund = fund_of(house, rulebook)
    assert [row.step for row in steps(fund, "next")] == ["loss", "collateral"]
    fund.record(RATES)
    take(fund, "loss", f"amount={loss}")
    assert [row.step for row in steps(fund, "next")] == ["realise"]
    take(fund, "realise")
    assert to_do(fund) == [*calls, "claim", "recover"]
    for call in calls:
        take(fund, call)
    assert to_do(fund) == ["collect"] * len(calls) + ["claim", "recover"]
    pay_all(fund)
    take(fund, "claim", "amount=100m")
    take(fund, "recover", "amount=5m")
    assert to_do(fund) == ["pay", "recover"]
    pay_all(fund)
    take(fund, "close-estate", "reason=final")
    assert to_do(fund) == []


def test_a_call_shows_its_sum_its_deadline_and_who_has_paid(house):
    """The loss passes D's 10m and the others' 50m by 10m. Members have two business days (1.9A.26, 1.9A.29)."""
    fund = fund_of(house, "nasdaq")
    fund.record("record-loss D commodity 70m; realise")
    calls = {row.step: (row.amount, str(row.due)) for row in steps(fund, "next")}
    assert calls == {"guarantee": (10_000_000, "2025-03-03"), "replenishment": (50_000_000, "2025-04-02")}
    fund.record("call-guarantee - commodity; pay-guarantee A commodity 6m; pay-guarantee B commodity 1m")
    [row] = [row for row in steps(fund, "to do") if row.step == "collect"]
    assert (row.detail, row.amount, str(row.due)) == ("1 of 2 has paid", 3_000_000, "2025-03-05")


def test_a_revised_loss_and_a_void_reopen_their_steps(house):
    fund = fund_of(house, "nasdaq")
    fund.record("record-loss D commodity 70m; realise; call-guarantee - commodity ref=call")
    assert "guarantee" not in to_do(fund)
    fund.record("void target=call reason=early")
    assert "guarantee" in to_do(fund)
    fund.record("record-loss D commodity 20m")
    assert to_do(fund)[0] == "realise"


def test_a_cash_call_follows_a_loss_that_the_waterfall_cannot_cover(house):
    """Of 200m, D bears 10m, and the others 50m each in the fund and in guarantees."""
    fund = fund_of(house, "nasdaq")
    fund.record("record-loss D commodity 200m; realise; call-guarantee - commodity; request-replenishment - commodity")
    pay_all(fund)
    [vote] = [row for row in steps(fund, "next", "to do") if row.step == "open-vote"]
    assert vote.amount == 90_000_000
    take(fund, "open-vote")
    assert to_do(fund)[:2] == ["vote", "close-vote"]
    fund.record("vote A commodity choice=against")
    take(fund, "close-vote")
    assert to_do(fund)[0] == "cover"
    take(fund, "cover")
    assert to_do(fund) == ["claim", "recover"]


def test_gains_are_reduced_or_contracts_terminated_once_assessments_are_spent(house):
    fund = fund_of(house, "ice")
    fund.record("record-loss D fo 200m; realise; call-guarantee - fo")
    assert {"terminate", "cover"} <= {row.step for row in steps(fund, "optional")}
    pay_all(fund)
    take(fund, "gains", "member=A amount=500m")
    take(fund, "gains")
    take(fund, "end-distribution")
    assert not {"gains", "end-distribution", "terminate"} & set(to_do(fund))


def test_a_default_that_nobody_bears_can_end_and_a_second_has_its_own_list(house):
    fund = fund_of(house, "nasdaq")
    fund.record("record-loss D commodity 0; realise")
    take(fund, "end", "reason=withdrawn")
    fund.record("03-10", default("D", "commodity", "20m"))
    assert to_do(fund) == []
    assert steps(fund, "next", name="D (2)")[0].command == "request-replenishment --service commodity"
    assert "--member D " in steps(fund, "to do", name="D (2)")[-1].command


def test_a_second_currency_asks_for_its_rate(house):
    fund = fund_of(house, "nasdaq")
    fund.record(members("financial", F="50m"))
    take(fund, "rates", "rate=11")
    assert "rates" not in [row.step for row in steps(fund, "optional")]


def test_money_that_comes_in_for_an_uncovered_loss_asks_for_the_waterfall_again(house):
    """Replenishment serves a further default of the same period, also if it is paid afterwards (1.9A.25(vi))."""
    fund = fund_of(house, "nasdaq")
    fund.record("record-loss D commodity 110m; realise; call-guarantee - commodity; request-replenishment - commodity")
    fund.record("03-04", default("B", "commodity", "200m"))
    assert "realise" not in to_do(fund, "B")
    fund.record("contribute A commodity 30m")
    assert to_do(fund, "B")[0] == "realise"


def test_an_overdue_call_can_be_set_off_or_written_off(house):
    fund = fund_of(house, "nasdaq")
    fund.record("record-loss D commodity 70m; realise; call-guarantee - commodity; pay-guarantee A commodity 6m")
    assert not {"write-off", "set-off"} & {row.step for row in steps(fund, "optional")}
    fund.record("03-10")
    take(fund, "write-off", "reason=insolvent")
    assert not fund.owed("guarantee").get("B")
    fund.record("request-replenishment - commodity; recover D commodity 10m")
    take(fund, "set-off")
    assert not fund.owed("redistribution").get("A")


def test_a_tear_up_is_offered_after_two_auctions(house):
    fund = fund_of(house, "nasdaq")
    for _ in range(2):
        assert "tear-up" not in {row.step for row in steps(fund, "optional")}
        take(fund, "auction", "service=commodity")
    take(fund, "tear-up", "service=commodity due=2025-03-10")
    assert [row.command for row in steps(fund, "optional") if row.step == "tear-up"] == ["tear-up --member D"]


@pytest.mark.parametrize("rulebook", ["nasdaq", "oslo", "ice"])
def test_a_shortfall_that_a_call_would_mend_has_that_call_as_its_remedy(house, rulebook):
    fund = fund_of(house, rulebook)
    fund.record(f"record-loss D {SERVICES[rulebook]} 40m; realise")
    remedies = {row.remedies[0].command_line() for row in fund.rows("status") if row.topic == "shortfall"}
    assert remedies == {f"request-replenishment --service {SERVICES[rulebook]}"}
