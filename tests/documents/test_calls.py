import pytest

from interfaces.documents.notices import notice_pdf
from ledger import Book, Refusal
from projections import view
from tests.documents.calls import CALLS
from tests.documents.papers import notice, text_of
from tests.support.books import record
from tests.support.cases import play


@pytest.mark.parametrize("kind", CALLS)
def test_a_call_says_what_is_owed_by_when_and_under_which_reference(played, kind):
    case, day, member, said, others = CALLS[kind]
    with Book.open(played(case), read_only=True) as book:
        history = book.history(day)
        owed = view("obligations", history, member=member, unsettled=True).rows
        text = text_of(notice_pdf(history, kind, member))
    assert [row.reference in text for row in owed if str(row.raised) == day] == [True]
    assert [words for words in said if words not in text] == []
    assert [secret for secret in others if secret in text] == []


def test_a_recovery_on_a_non_default_loss_is_refunded_to_those_who_paid(played):
    text = notice(played("ice/offset-recovery"), "non-default-loss", "A", "2025-04-01")
    assert "WE PAY YOU" in text
    assert "100,000,000.00 50,000,000.00 50,000,000.00" in text


def test_a_termination_shows_the_discount(played):
    text = notice(played("ice/termination-with-payers"), "termination", "A", "2025-03-05")
    assert "WE PAY YOU" in text
    assert "300,000,000.00 100,000,000.00 200,000,000.00" in text
    assert "Funds available USD 200,000,000.00" in text


def test_a_deficit_that_a_lower_requirement_has_ended_is_not_notified(tmp_path):
    lowered = "at,command,member,service,amount\n2025-02-14T10:30,require,B,commodity,19000000"
    with play("fund/nasdaq-collateral", tmp_path / "book.db") as book:
        record(book, lowered, restate=True)
        with pytest.raises(Refusal, match="nothing-to-notify"):
            notice_pdf(book.history("2025-02-14"), "deficit", "B")
