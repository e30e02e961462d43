"""Shares that are written off in parts, or across services, layers and certificates. Figures are model-derived."""

import pytest

from tests.rules.journals import RATES, bare, default, figures, loss, members

WRITE_OFF = "write-off {} {} {} kind={} reason=unpaid\n".format


@pytest.mark.parametrize(("given_up", "commodity", "financial"), [("1m", "3m", "20m"), ("2.5m", "2.5m", "10m")])
def test_what_a_repaid_defaulter_never_pays_back_is_missing_first_where_it_had_crossed(
    house, given_up, commodity, financial
):
    """1.9A.25(i). D owes back EUR 3m: 1m for that service's own loss, and 2m that meet SEK 20m beside its SEK 10m."""
    ours = house("nasdaq", RATES, members("commodity", A="30m", D="5m"), members("financial", A="100m", D="10m"))
    ours.record("declare-default D; record-loss D commodity 2m", loss("D", "financial", "0"))
    ours.record("repay-contribution D commodity; record-loss D commodity 3m", loss("D", "financial", "100m"))
    ours.record(WRITE_OFF("D", "commodity", given_up, "loss-share"))
    assert ours.sums("waterfall", "service", layer="defaulter") == figures(commodity=commodity, financial=financial)


def test_each_members_unpaid_share_passes_on_by_itself_to_the_last_cent(house):
    """Oslo 5.2.2. A and B have posted nothing, and owe 6m each."""
    ours = house("oslo", bare("clearing", "A", "B", "D"), default("D", "clearing", "12m"))
    ours.record(WRITE_OFF("A", "clearing", "0.01", "loss-share"), WRITE_OFF("B", "clearing", "2m", "loss-share"))
    assert ours.sums("waterfall", "party") == figures(A="5999999.99", B="4m", HOUSE="2000000.01")


def test_a_write_off_takes_the_older_debt_first_and_leaves_the_rest_of_the_newer(house):
    """Oslo 5.2.2. A owes 2m for D and 3m for E. E's fall of 0.5m then cancels half of what was given up for it."""
    ours = house("oslo", bare("clearing", "A", "D"), default("D", "clearing", "2m"), "02-05 admit E clearing")
    ours.record(default("E", "clearing", "3m"), WRITE_OFF("A", "clearing", "3m", "loss-share"))
    assert (ours.layers("D"), ours.layers("E")) == (figures(uncovered="2m"), figures(fund="2m", uncovered="1m"))
    ours.record(loss("E", "clearing", "2.5m"))
    assert ours.layers("E") == figures(fund="2m", uncovered="0.5m")


@pytest.mark.parametrize(("given_up", "pledged"), [("3m", "7m"), ("7m", "3m")])
def test_a_pledge_that_two_certificates_have_used_is_written_off_once(house, given_up, pledged):
    """LCH Rule 16(7). After the house's 20m and the fund's 30m, the certificates take 6m and 4m of the pledge."""
    ours = house("lch", members("exchange", A="30m"), bare("exchange", "D"), "pledge A - 15m")
    ours.record(default("D", "exchange", "56m"), loss("D", "exchange", "60m"), "call-guarantee - exchange")
    ours.record(WRITE_OFF("A", "exchange", given_up, "guarantee"))
    assert ours.shares("other-guarantees") == ours.owed("guarantee") == figures(A=pledged)


def test_a_fall_that_is_larger_than_a_write_off_leaves_nothing_of_it(house):
    """B's guarantee falls from 8m to 6m, which is more than the 1m given up."""
    ours = house("nasdaq", members("commodity", A="30m", B="20m"), bare("commodity", "D"))
    ours.record(default("D", "commodity", "70m"), "call-guarantee - commodity")
    ours.record(WRITE_OFF("B", "commodity", "1m", "guarantee"), loss("D", "commodity", "65m"))
    assert (ours.shares("guarantee"), ours.shares("uncovered")) == (figures(A="9m", B="6m"), {})


def test_what_was_paid_of_a_pledge_is_counted_in_its_own_service(house):
    """LCH Rule 16(7). The house and the fund bear 30m. The pledge bears 5m of each loss, and then 4m of one."""
    ours = house("lch", members("exchange", A="10m"), bare("exchange", "D"), "admit D swapclear; pledge A - 20m")
    ours.record("declare-default D; record-loss D swapclear 20m", loss("D", "exchange", "20m"))
    ours.record("call-guarantee - exchange; call-guarantee - swapclear", WRITE_OFF("A", "exchange", "2m", "guarantee"))
    ours.record("record-loss D swapclear 0", loss("D", "exchange", "34m"))
    assert ours.sums("waterfall", "service", layer="other-guarantees") == figures(exchange="3m")


def test_a_write_off_is_not_taken_again_of_a_certificate_that_comes_after_it(house):
    """Of the pledge, two certificates take 6m and 4m, and a third 3m. Only 3m were given up."""
    ours = house("lch", members("exchange", A="30m"), bare("exchange", "D"), "pledge A - 15m")
    ours.record(default("D", "exchange", "56m"), loss("D", "exchange", "60m"), "call-guarantee - exchange")
    ours.record(WRITE_OFF("A", "exchange", "3m", "guarantee"), loss("D", "exchange", "63m"))
    assert ours.shares("other-guarantees") == figures(A="10m")


def test_replenished_money_answers_in_full_beside_a_share_that_was_written_off(house):
    """Shares go by requirement here. A never pays 4m of its 10m for E, and then D's rise uses 2m of that liability."""
    settings = {"waterfall.fund.weights": "required-at-declaration"}
    ours = house("nasdaq", members("commodity", A="10m"), bare("commodity", "D"), settings=settings)
    ours.record(default("D", "commodity", "4m"), "contribute A commodity 4m")
    ours.record("02-04 admit E commodity", default("E", "commodity", "99m"), "call-guarantee - commodity")
    ours.record(WRITE_OFF("A", "commodity", "4m", "loss-share"), loss("D", "commodity", "6m"))
    assert ours.shares("replenished-fund") == figures(A="4m")
