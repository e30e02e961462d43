from datetime import UTC, datetime

import pytest

from interfaces.documents.notices import notice_pdf
from projections.notices import Walk, matters_of
from tests.documents.papers import text_of
from tests.rules.journals import RATES, default, members

JULY = datetime(2025, 6, 30, 22, tzinfo=UTC)


def test_a_letter_has_the_holdings_the_movements_the_losses_and_a_reply(year):
    text = text_of(notice_pdf(year.history("2025-12-31"), "confirmation", "Boreal", JULY))
    for words in (
        "Cash EUR 4,860,000.00 4,860,000.00 4,860,000.00",
        "DE-BUND-2031 EUR 21,200,000.00 100 5 21,200,000.00 20,140,000.00",
        "Total 26,060,000.00 25,000,000.00",
        "Held when 1 July 2025 began 20,380,000.00",
        "Applied to default losses -5,000,000.00",
        "Held at 31 December 2025 25,000,000.00",
        "Delta, commodity EUR 5,000,000.00 2,500,000.00 2,500,000.00",
        "nothing is owed to you",
        "Date and signature",
    ):
        assert words in text
    assert "Aurora" not in text


@pytest.mark.parametrize(("since", "last"), [(JULY, "Esker"), (datetime(2025, 10, 1, tzinfo=UTC), "Cirrus")])
def test_a_leaver_and_a_defaulter_get_a_letter_for_the_period_in_which_they_went(year, since, last):
    matters = matters_of(Walk(year.history("2025-12-31"), "confirmation"), since)
    assert [matter.member for matter in matters][-1] == last


def test_a_member_that_has_merged_confirms_that_it_holds_nothing(house):
    fund = house("nasdaq", members("commodity", A="3m", B="1m"), "03-03 merge B successor=A")
    text = text_of(notice_pdf(fund.book.history("2025-12-31"), "confirmation", "B"))
    assert "We hold no cash" in text and "Transfers -1,000,000.00 Held at 31 December 2025 0.00" in text


def test_a_successor_is_told_why_it_has_borne_more_than_was_taken_from_its_account(house):
    fund = house(
        "nasdaq",
        members("commodity", A="3m", B="1m", D="1m") + default("D", "commodity", "3m"),
        "06-02 merge B successor=A",
    )
    text = text_of(notice_pdf(fund.book.history("2025-12-31"), "confirmation", "A"))
    assert "Applied to default losses -1,500,000.00" in text and "D, commodity EUR 2,000,000.00" in text
    assert "include what you took over from B." in text


def test_a_letter_goes_to_the_address_that_the_member_has_since_given(house):
    fund = house("nasdaq", members("commodity", A="1m"), "04-01 describe A name=Alder address=Oslo")
    [matter] = matters_of(Walk(fund.book.history("2025-03-31"), "confirmation"))
    assert (matter.letter.addressee.name, matter.letter.addressee.address) == ("Alder", "Oslo")


def test_a_letter_from_a_book_of_the_first_revision_has_each_currency_and_what_is_unpaid(old_house):
    fund = old_house(
        "nasdaq",
        RATES + members("commodity", A="30m", D="5m") + members("financial", A="7m"),
        default("D", "commodity", "8m") + "request-replenishment - commodity",
    )
    text = text_of(notice_pdf(fund.book.history("2025-02-03"), "confirmation", "A"))
    assert "EUR 27,000,000.00" in text and "SEK 7,000,000.00" in text
    assert "Replenishment, commodity 5 February 2025" in text and "EUR 3,000,000.00" in text
