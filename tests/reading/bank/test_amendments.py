"""A payment that the bank tells again, with another amount or day, is not recorded a second time."""

import pytest

from tests.reading.statements import balances, detail, element, entry, notification, statement

TWO_DAYS = element("FrToDt/FrDtTm", "2025-03-05T00:00:00")


@pytest.fixture(params=["same reference", "corrected notification", "less charges", "next day"])
def tellings(request, desk):
    quote = detail(desk.reference("B"), payer="B")
    first = notification(entry(400, quote, bank="X1"), name="N1")
    second = {
        "same reference": statement(balances(0, 40), entry(40, quote, bank="X1")),
        "corrected notification": notification(entry(450, quote, bank="X1"), name="N2"),
        "less charges": statement(balances(0, 375), entry(375, quote, bank="S7")),
        "next day": statement(TWO_DAYS, balances(0, 400, "2025-03-06"), entry(400, quote, day="2025-03-06")),
    }
    return first, second[request.param]


def test_it_waits_if_the_first_telling_is_recorded(desk, tellings):
    first, second = tellings
    desk.book_each(first)
    assert desk.receive(second) == []
    assert desk.waiting == ["it may be entry 22 again, with another amount or day"]
    assert desk.receive(first, second) == [("B", "400.00", "reference", True)]


def test_both_wait_if_they_come_together_until_one_is_assigned(desk, tellings):
    assert desk.receive(*tellings) == []
    assert len(desk.waiting) == 2
    assigned = desk.receive(*tellings, options=("--assign", f"2/1={desk.reference('B')}"))
    assert [by for _, _, by, _ in assigned] == ["assignment"]


def test_it_is_recorded_once_the_first_telling_is_voided(desk):
    quote = detail(desk.reference("B"))
    desk.book_each(notification(entry(400, quote, bank="X1")))
    desk.dfl("void", "--target", 22, "--reason", "corrected by the bank", "-b", desk.book.name)
    desk.book_each(statement(balances(0, 375), entry(375, quote, bank="X1")))
    assert desk.owing()["B"] == 625


def test_a_like_instalment_counts_if_the_statement_shows_both_or_is_of_another_day(desk):
    quote = detail(desk.reference("B"))
    first = entry(300, quote, bank="X1")
    both = statement(balances(0, 610), first, entry(310, quote, bank="X2"))
    assert len(desk.receive(notification(first), both)) == 2
    later = statement(balances(610, 915, "2025-03-06"), entry(305, quote, bank="X3", day="2025-03-06"), name="S2")
    desk.book_each(notification(first), both, later)
    assert desk.owing()["B"] == 85
