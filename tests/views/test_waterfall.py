from ledger import Book
from projections import view
from tests.support.books import record, sums

# A owes an assessment of twice its requirement, which leaves 10 uncovered. Gains of 25 cover that and 15 more.
UNPAID = """
at,command,member,service,amount
2025-02-03,admit,A,fo,
2025-02-03,require,A,fo,100
2025-02-03,admit,D,fo,
2025-03-03,declare-default,D,,
2025-03-03,record-loss,D,fo,210
2025-03-03,realise,,,
2025-03-03,call-guarantee,,fo,
2025-03-04,record-flow,A,fo,25
2025-03-04,distribute-gains,D,fo,
2025-03-05,pay-guarantee,A,fo,200
"""


def test_it_says_so_while_a_haircut_stands_in_for_assessments(tmp_path):
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(book, UNPAID)
        assert sums(book, "waterfall", "layer", as_of="2025-03-04") == {"assessment": 185, "gains-haircut": 25}
        assert "stands in for USD 15.00" in view("waterfall", book.history("2025-03-04")).notes[0]
        assert sums(book, "waterfall", "layer") == {"assessment": 200, "gains-haircut": 10}
        assert sums(book, "obligations", "party", "outstanding", kind="refund") == {"A": 15}
        assert view("waterfall", book.history()).notes == []


def test_an_assessment_that_a_recovery_sets_off_no_longer_needs_the_haircut(tmp_path):
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(book, UNPAID.replace("pay-guarantee,A,fo,200", "recover,D,fo,210"))
        # A is repaid in full: its call is cancelled, and it is owed the 25 that were withheld.
        assert (
            sums(book, "waterfall", "layer")
            == sums(book, "recoveries", "layer")
            == {"assessment": 200, "gains-haircut": 10}
        )
        assert sums(book, "obligations", "party", "outstanding", kind="guarantee") == {}
        owed = sums(book, "obligations", "kind", "outstanding")
        assert owed.get("refund", 0) + owed.get("redistribution", 0) == 25


def test_an_assessment_paid_while_a_later_default_waits_for_realise_still_repays_the_haircut(tmp_path):
    later = """2025-03-04,admit,E,fo,
2025-03-04,contribute,E,fo,50
2025-03-05,declare-default,E,,
2025-03-05,record-loss,E,fo,10
2025-03-05,realise,,,
2025-03-05,record-loss,E,fo,20
2025-03-05,pay-guarantee,A,fo,200
2025-03-05,realise,,,"""
    with Book.create(tmp_path / "book.db", "ice") as book:
        record(book, UNPAID.replace("2025-03-05,pay-guarantee,A,fo,200", later))
        assert sums(book, "waterfall", "layer", defaulter="D") == {"assessment": 200, "gains-haircut": 10}
        assert sums(book, "obligations", "party", "outstanding", kind="refund") == {"A": 15}
