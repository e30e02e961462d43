"""The search box, comparing with now, and what a member finds first."""

from ledger import Book
from projections import view
from tests.support.books import record
from tests.web.conftest import Server, links, words


def test_one_box_finds_a_member_a_payment_or_an_entry(defaulted):
    record(defaulted.book, "command,member,name,ref\ndescribe,A,Aurora Kraft,names/1\ndescribe,B,Borealis Kraft,")
    browser = defaulted.browser("auditor")

    def found(sought, **moment):
        return browser.get("/search", params={"q": sought, **moment})

    assert [found(q).url.path for q in ("#21", "1", "names/1")] == ["/entries/21", "/entries/1", "/entries/23"]
    assert str(found("aurora", as_of="2025-03-07").url).endswith("/member?member=A&as_of=2025-03-07")
    assert "Member A Aurora Kraft Member B Borealis Kraft" in words(found("KRAFT"))
    settled, *_, called = view("obligations", defaulted.book.history(), member="B").rows
    spaced = " ".join(called.reference[start : start + 4] for start in range(0, 20, 4)).lower()
    assert "B: replenishment of EUR 10,000,000.00; open, EUR 10,000,000.00 unpaid" in words(found(spaced))
    assert "settled" in words(found(settled.reference[:12]))
    assert all("Nothing was found" in found(q).text for q in ("<b>\0", "99999", "%"))


def test_the_past_can_be_compared_with_now(defaulted):
    """B bears a quarter of the 40m that the survivors lose."""
    browser = defaulted.browser("auditor")
    [address] = [each for each in links(browser.get("/member?member=B&as_of=2025-03-03")) if "diff" in each]
    assert "B 20,000,000.00 10,000,000.00 -10,000,000.00 21" in words(browser.get(address))
    assert "Compare with now" not in browser.get("/").text + defaulted.browser("member").get("/?as_of=2025-03-03").text


def test_a_member_sees_first_what_to_pay_by_when_to_where_and_with_which_reference(defaulted):
    account = "command,member,currency,iban,bic\nset-bank-account,HOUSE,EUR,DE89370400440532013000,COBADEFF"
    record(defaulted.book, account)
    [owed] = view("obligations", defaulted.book.history(), member="A", unsettled=True).rows
    first = words(defaulted.browser("member").get("/")).partition("Your worst case")[0]
    assert (
        f"You pay, commodity EUR 10,000,000.00 Due 7 March 2025, end of day Payment reference {owed.reference}" in first
    )
    assert "Replenishment, after the default of D" in first and "IBAN DE89 3704 0044 0532 0130 00" in first


def test_a_member_is_given_the_caveats_on_its_worst_case(tmp_path):
    with Book.create(tmp_path / "ice.db", "ice") as book:
        service = book.history().rulebook.markets[0]
        record(book, f"command,member,service,amount\nadmit,A,{service},\ncontribute,A,{service},5000000")
        server = Server(book)
        notes = [server.api(role).get("/views/liability").json()["notes"] for role in ("member", "auditor")]
        assert notes[0] == notes[1] and "no limit over several defaults" in notes[0][0]
        assert "no limit over several defaults" in words(server.browser("member").get("/"))
