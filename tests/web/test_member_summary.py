"""A member's first page gives the few figures that it needs at once, and leads to the rest."""

from tests.support.books import record
from tests.web.conftest import links, words


def first_page(server, query=""):
    return words(server.browser("member").get(f"/{query}"))


def test_it_says_what_is_held_lost_and_owed_and_what_more_can_be_lost(defaulted):
    """A held 40m against a requirement of 30m, and bore half of the fund's 40m.

    It can still lose the 20m that it holds, a guarantee of 30m, and 130% of 30m less the 10m already called.
    """
    page = first_page(defaulted)
    assert "In the fund for you 20,000,000.00 Your requirement is 30,000,000.00" in page
    assert "Your share of the loss 20,000,000.00 So far, in the default of D" in page
    assert "You owe 10,000,000.00" in page
    assert "Your worst case 79,000,000.00" in page


def test_a_payment_shows_on_the_next_page(defaulted):
    assert "Nothing is due from you" not in first_page(defaulted)
    record(defaulted.book, "command,member,service,amount\ncontribute,A,commodity,10000000")
    page = first_page(defaulted)
    assert "Nothing is due from you" in page and "In the fund for you 30,000,000.00" in page


def test_a_recovery_is_shown_beside_the_share_and_as_a_sum_to_come(defaulted):
    record(defaulted.book, "command,member,service,amount\nrecover,D,commodity,8000000")
    page = first_page(defaulted)
    assert "20,000,000.00 So far, in the default of D, before 4,000,000.00 recovered" in page
    assert "redistribution commodity EUR 4,000,000.00" in page.partition("What the house owes you")[2]
    assert "4000000.00" in defaulted.browser("member").get("/?download=coming.csv").text


def test_a_default_is_left_to_the_history_once_it_is_old_and_nothing_of_it_is_unsettled(defaulted):
    assert "Your share" not in first_page(defaulted, "?as_of=2025-03-02")
    assert "Your share of the loss" in first_page(defaulted, "?as_of=2025-09-01")
    record(defaulted.book, "command,member,service,amount\ncontribute,A,commodity,10000000")
    assert "Your share" not in first_page(defaulted, "?as_of=2025-09-01")


def test_it_leads_to_the_whole_position_whose_tables_can_be_downloaded_from_both(defaulted):
    browser = defaulted.browser("member")
    assert "/member?member=A" in links(browser.get("/"))
    for table in ("statement", "balances", "to-pay"):
        here = browser.get(f"/?download={table}.csv")
        assert here.status_code == 200
        assert here.content == browser.get(f"/member?member=A&download={table}.csv").content
