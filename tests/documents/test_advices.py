"""The advice of a write-off, a set-off, a closed estate, a readmission or a merger."""

from interfaces.documents.notices import notice_pdfs
from ledger import Book
from tests.documents.papers import told
from tests.rules.journals import bare, default, members


def test_each_ending_is_told_to_the_member_whom_it_concerns(played):
    with Book.open(played("crossings/nasdaq-defaults-end"), read_only=True) as book:
        assert "Your default has ended" in told(book, "advice", "B", "2025-03-03")
        set_off = told(book, "advice", "A", "2025-03-13")
        assert "no money changes hands" in set_off and "Replenishment, commodity: set off" in set_off
        assert [member for member, _ in notice_pdfs(book.history("2025-03-13"), "advice")] == ["A", "B"]
        # A had 24m of its guarantee and its 30m in the fund still to get back.
        assert "Not recovered from D, commodity: written off EUR 54,000,000.00" in told(
            book, "advice", "A", "2025-03-14"
        )
        merger = told(book, "advice", "A", "2025-03-17")
        assert "B has merged into you" in merger and "Debts, net, commodity: taken over EUR 16,000,000.00" in merger


def test_a_write_off_and_its_revival_name_no_other_member(house):
    fund = members("commodity", ALDER="30m", BIRCH="20m") + bare("commodity", "D")
    ours = house("nasdaq", fund, default("D", "commodity", "70m"), "call-guarantee - commodity")
    ours.record("write-off BIRCH commodity 8m kind=guarantee reason=unpaid; 02-10 pay-guarantee BIRCH commodity 3m")
    first = told(ours.book, "advice", "BIRCH", "2025-02-03")
    assert "Guarantee, commodity: written off EUR 8,000,000.00" in first and "ALDER" not in first
    assert "Guarantee, commodity: owed again EUR 3,000,000.00" in told(ours.book, "advice", "BIRCH", "2025-02-10")
