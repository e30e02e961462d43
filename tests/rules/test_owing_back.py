"""A defaulter that was repaid answers with that money once, however its loss moves. Figures are model-derived."""

from tests.rules.journals import bare, default, figures, loss, members

REPAY = "repay-contribution D commodity\n"


def test_money_that_was_repaid_twice_answers_once(house):
    """D's 5m are all that it ever had. It has 3m back, pays them in for a rise, and has them back after a fall."""
    ours = house("nasdaq", members("commodity", A="30m", D="5m"), default("D", "commodity", "2m"), REPAY)
    ours.record(loss("D", "commodity", "5m"), "record-payment D commodity 3m kind=loss-share")
    ours.record(loss("D", "commodity", "2m"), REPAY, loss("D", "commodity", "20m"))
    assert (ours.layers("D"), ours.owed("loss-share")) == (figures(defaulter="5m", fund="15m"), figures(D="3m"))


def test_what_was_repaid_does_not_answer_again_as_replenished_money(house):
    """1.9A.25(vi). D defaults in the period of E, whose own money covered its loss."""
    ours = house("nasdaq", members("commodity", A="30m", D="5m", E="1m"), default("E", "commodity", "1m"), "02-05")
    ours.record(default("D", "commodity", "2m"), REPAY, loss("D", "commodity", "99m"))
    assert ours.layers("D") == figures(defaulter="5m", fund="30m", guarantee="30m", uncovered="34m")


def test_a_certificate_finds_nothing_once_all_that_was_repaid_is_owed_back(house):
    ours = house("lch", members("swapclear", D="5m"), default("D", "swapclear", "1m"), "repay-contribution D swapclear")
    ours.record(loss("D", "swapclear", "9m"), loss("D", "swapclear", "12m"))
    assert ours.layers("D") == figures(defaulter="5m", capped_amount="7m")


def test_a_share_that_a_defaulter_once_owed_for_another_default_is_no_part_of_what_it_owes_back(house):
    """Oslo 5.1.1. D had posted nothing for its 4m of E's loss, and paid them. Its later 8m all answer for its own."""
    ours = house("oslo", bare("clearing", "D", "E"), default("E", "clearing", "4m"))
    ours.record("record-payment D clearing 4m kind=loss-share; contribute D clearing 8m; 03-03")
    ours.record(default("D", "clearing", "1m"), "repay-contribution D clearing", loss("D", "clearing", "20m"))
    assert ours.layers("D") == figures(defaulter="8m", uncovered="12m")


def test_certificates_that_are_shared_with_another_default_still_count_what_is_owed_back(house):
    """D had 4m back. The second certificate takes 2m of that, and the third the rest."""
    ours = house("lch", members("swapclear", D="5m"), bare("swapclear", "E"), "declare-default D")
    ours.record("record-loss D swapclear 1m", default("E", "swapclear", "1m"), "repay-contribution D swapclear")
    ours.record("record-loss D swapclear 3m", loss("E", "swapclear", "2m"), loss("D", "swapclear", "9m"))
    assert ours.layers("D") == figures(defaulter="5m", capped_amount="4m")


def test_repaid_money_that_is_all_owed_for_an_earlier_default_leaves_nothing_for_a_later_certificate(house):
    """Oslo 5.2.2, with certificates. D had 7m back, and then owes 8m as its share of E's loss."""
    ours = house("oslo", members("clearing", D="8m"), bare("clearing", "E"), "amend set=losses.increase=certificate")
    ours.record(default("E", "clearing", "0"), "02-05", default("D", "clearing", "1m"), "repay-contribution D clearing")
    ours.record(loss("E", "clearing", "8m"), loss("D", "clearing", "3m"))
    assert ours.layers("D") == figures(defaulter="1m", uncovered="2m")


def test_repaid_money_answers_once_when_two_certificates_draw_on_it_in_one_run(house):
    """Rules 16(2) and 27. D has only ever paid 7m."""
    ours = house("lch", members("swapclear", D="5m"), default("D", "swapclear", "6m"), "recover D - 1m")
    ours.record("contribute D swapclear 2m; repay-contribution D swapclear", loss("D", "swapclear", "12m"))
    assert ours.layers("D") == figures(defaulter="7m", capped_amount="5m")


def test_repaid_money_that_an_earlier_default_takes_in_the_same_run_is_not_there_for_the_defaulters_own(house):
    """Oslo 5.2.2. D's 8m all go to E's loss."""
    ours = house("oslo", members("clearing", D="8m"), bare("clearing", "E"), default("E", "clearing", "0"), "02-05")
    ours.record(default("D", "clearing", "1m"), "repay-contribution D clearing; record-loss E clearing 8m")
    ours.record(loss("D", "clearing", "3m"))
    assert ours.layers("D") == figures(uncovered="3m")
