import json

from projections import view
from tests.reading.statements import balance, detail, document, entry, notification, statement
from tests.support.books import sums


def test_a_batch_is_matched_by_reference_and_its_journal_records_it_once(desk):
    b = desk.reference("B")
    c = desk.reference("C")
    printed = " ".join(c[start : start + 4] for start in range(0, 20, 4)).lower()
    batch = entry(1400, detail(b, amount=1000), detail(amount=400, text=f"fund {printed[:12]}\n{printed[12:]}"))
    before = desk.book.history().entry
    assert desk.reconcile(batch) == [("B", "1000.00", "reference", False), ("C", "400.00", "reference", False)]
    assert [(row["party"], row["amount"]) for row in desk.report["unmatched_book"]] == [
        ("C", "600.00"),
        ("E", "700.00"),
    ]
    assert desk.book.history().entry == before
    desk.take()
    assert desk.owing() == {"C": 600, "E": 700}
    assert desk.reconcile(batch) == [("B", "1000.00", "reference", True), ("C", "400.00", "reference", True)]
    assert desk.take() == "There were no rows to record.\n"


def test_an_equal_instalment_next_day_is_a_new_payment(desk):
    quote = detail(desk.reference("B"))
    for day in ("2025-03-05", "2025-03-06"):
        assert desk.reconcile(entry(500, quote, day=day)) == [("B", "500.00", "reference", False)]
        desk.take()
    assert "B" not in desk.owing()


def test_on_the_same_day_it_is_left_to_a_person_until_the_statement_shows_both(desk):
    first, second = (entry(500, detail(desk.reference("B")), bank=number) for number in ("X1", "X2"))
    desk.reconcile(first)
    desk.take()
    assert desk.reasons(second) == ["it may be entry 22 of 2025-03-05, or a further instalment"]
    assert desk.reconcile(second, first) == [("B", "500.00", "reference", False), ("B", "500.00", "reference", True)]


def test_two_members_payments_under_one_bank_reference_are_kept_apart(desk):
    for party in "BC":
        paid = entry(1000, detail(desk.reference(party)), bank="X1")
        assert desk.reconcile(paid) == [(party, "1000.00", "reference", False)]
        desk.take()
    assert desk.owing() == {"E": 700}


def test_a_call_that_is_paid_twice_is_not_hidden(desk):
    quote = detail(desk.reference("B"))
    desk.reconcile(entry(1000, quote))
    desk.take()
    assert desk.reasons(entry(1000, quote, day="2025-03-06")) == [
        "it is for B's contribution, which is already settled"
    ]


def test_two_demands_on_one_member_may_be_paid_together_or_out_of_order(desk):
    older = desk.reference("B")
    desk.record("2025-03-05T12:00,require,B,commodity,20001300,,")
    (newer,) = {row.reference for row in view("obligations", desk.book.history(), member="B", unsettled=True).rows} - {
        older
    }
    assert desk.reconcile(entry(1300, detail(text=f"{older} {newer}"))) == [("B", "1300.00", "reference", False)]
    assert [row["party"] for row in desk.report["unmatched_book"]] == ["C", "E"]
    for amount, quote, day in ((1100, newer, "2025-03-05"), (200, older, "2025-03-20")):
        assert desk.reconcile(entry(amount, detail(quote), day=day)) == [("B", f"{amount}.00", "reference", False)]
        desk.take()
    assert "B" not in desk.owing()


def test_a_payment_that_was_typed_in_is_not_written_again(desk):
    b = desk.reference("B")
    c = desk.reference("C")
    desk.record("2025-03-06,contribute,B,commodity,1000,,\n2025-03-06,contribute,C,commodity,500,,")
    assert desk.reconcile(entry(1000, detail(b)), entry(500, detail(c))) == [("B", "1000.00", "reference", True)]
    assert desk.report["unmatched_bank"][0]["reason"] == "it may be entry 23 of 2025-03-06, or a further instalment"


def test_without_a_reference_only_a_single_fit_is_a_match(desk):
    assert desk.reconcile(entry(700, detail())) == [("E", "700.00", "amount and date", False)]
    assert desk.reconcile(entry(1000, detail(payer="c"))) == [("C", "1000.00", "amount and date", False)]
    assert desk.reasons(entry(1000, detail())) == ["it has no reference, and fits B's contribution, C's contribution"]
    assert (
        desk.reasons(entry(700), entry(700))
        == ["it has no reference, and fits E's contribution, as does another line"] * 2
    )
    assert desk.reasons(entry(700, detail(payer="B")), entry(700, day="2025-06-02")) == [
        "its amount fits E's contribution, but its payer seems to be B",
        "nothing in the book fits it",
    ]


def test_recorded_payments_are_matched_by_amount_and_the_rest_are_listed(desk):
    desk.record("2025-03-05T11:00,contribute,A,commodity,55,,\n2025-03-05T11:00,contribute,D,commodity,66,late,")
    assert desk.reconcile(entry(55)) == [("A", "55.00", "amount and date", True)]
    assert [(row["party"], row["reference"]) for row in desk.report["unmatched_book"] if row["entry"]] == [
        ("D", "late")
    ]


def test_a_reference_is_not_enough(desk):
    b = desk.reference("B")
    c = desk.reference("C")
    assert desk.reasons(
        entry(1000, detail(b), currency="SEK"),
        entry(-1000, detail(b)),
        entry(1000, detail(b), day="2025-03-04"),
        entry(2000, detail(text=f"{b} {c}")),
        entry(700, detail("RF00" + "0" * 16)),
    ) == [
        "B's contribution is in EUR",
        "B's contribution is paid to the house",
        "B's contribution was raised only on 2025-03-05",
        "it quotes several references, and not the amount for each",
        "no obligation has its reference",
    ]


def test_a_payment_that_the_bank_reversed_is_not_written(desk):
    quote = detail(desk.reference("B"))
    assert desk.reasons(entry(1000, quote), entry(-1000, quote, reversal=True)) == [
        "line 2 reverses it",
        "it reverses an earlier entry",
    ]
    assert desk.reconcile(entry(1000, quote), entry(-1000, quote, reversal=True), entry(1000, quote)) == [
        ("B", "1000.00", "reference", False)
    ]
    assert desk.reasons(entry(700), entry(-700, reversal=True))[0] == "line 2 reverses it"


def test_a_release_is_settled_only_by_its_exact_amount(desk):
    desk.record("2025-03-05T10:00,request-release,A,commodity,900,r1,\n2025-03-05T11:00,approve-release,,,,,r1")
    quote = detail(end_to_end=desk.reference("A", "release"))
    assert desk.reasons(entry(-800, quote)) == ["A's release is open for EUR 900.00"]
    assert desk.reconcile(entry(-900, quote, day="2025-03-06T08:00:00Z")) == [("A", "-900.00", "reference", False)]
    assert desk.journal.read_text().splitlines()[1].startswith("2025-03-06T09:00:00+01:00,settle-release,")
    desk.take()
    assert desk.owing("release") == {}


def test_the_journal_pays_every_kind_of_obligation_that_a_default_leaves(desk):
    desk.record(
        """2025-03-05T11:00,declare-default,D,,,,
        2025-03-05T12:00,record-loss,D,commodity,140000000,,
        2025-03-05T13:00,realise,,,,,
        2025-03-05T14:00,call-guarantee,,commodity,,,
        2025-03-05T15:00,request-replenishment,,commodity,,,"""
    )

    def pay_all(day):
        owed = view("obligations", desk.book.history(), unsettled=True).rows
        signs = {"redistribution": -1, "refund": -1}
        desk.reconcile(*(entry(signs.get(o.kind, 1) * o.outstanding, detail(o.reference), day=day) for o in owed))
        assert desk.report["unmatched_bank"] == []
        desk.take()
        assert view("obligations", desk.book.history(), unsettled=True).rows == []
        return {o.kind for o in owed}

    assert pay_all("2025-03-05") >= {"guarantee", "replenishment", "capital-refill"}
    desk.record("2025-04-01,recover,D,commodity,1000000,,")
    assert pay_all("2025-04-02") == {"redistribution"}


def test_it_repays_a_leaver(desk):
    desk.record("2025-03-05T11:00,notify-exit,A,,,,\n2025-03-05T12:00,confirm-exit,A,,,,")
    quote = detail(desk.reference("A", "exit-release"))
    assert desk.reasons(entry(-40000000, quote))[0].startswith("A is released only on")
    assert desk.reconcile(entry(-40000000, quote, day="2025-12-01")) == [("A", "-40000000.00", "reference", False)]
    desk.take()
    assert "A" not in sums(desk.book, "balances", "party", "held")
    assert desk.reconcile(entry(-40000000, quote, day="2025-12-01")) == [("A", "-40000000.00", "reference", True)]


def test_a_name_stays_text_in_the_journal(desk):
    desk.record("2025-03-05T11:00,admit,=1+1,commodity,,,\n2025-03-05T11:00,require,=1+1,commodity,9000000,,")
    desk.reconcile(entry(5, detail(desk.reference("=1+1"))))
    assert ",'=1+1," in desk.journal.read_text()
    desk.take()
    assert sums(desk.book, "balances", "party", "held")["=1+1"] == 5


def test_a_statement_that_does_not_tie_fails_with_the_difference_and_writes_no_journal(desk):
    content = document(statement(balance("OPBD", "10.00"), balance("CLBD", "708.35"), entry(700), entry(-2)))
    done = desk.run(content, status=1)
    assert "It does not tie." in done.out
    assert done.err == (
        "refused: bank.xml: statement-does-not-tie: in S1, the entries net EUR 698.00 but the balances move by "
        "EUR 698.35: a difference of EUR 0.35; ask the bank for the whole statement\n"
    )
    assert not desk.journal.exists()
    assert json.loads(desk.run(content, "-f", "json", status=1).out)["statements"][0]["difference"] == "0.35"


def test_unmatched_entries_alone_are_no_failure(desk):
    content = document(statement(balance("OPBD", 0), balance("CLBD", 3), entry(3, detail(payer="[bold]X\u202e"))))
    lines = desk.run(content).out.splitlines()
    assert {"  It ties.", "At the bank only: 1", "Still owed, with the day it is due: 3"} < {*lines}
    assert any("[bold]X\\u202e" in line for line in lines)
    assert max(map(len, lines)) <= 80


def test_the_journal_never_replaces_the_export_that_is_being_read(fund, dfl, read):
    export = read.folder / "fund.zip"
    file = read.file(document(notification(entry(1))), "bank.xml")
    dfl("export", export, "-b", fund.name)
    assert "output-would-overwrite-a-book" in dfl("reconcile", file, "-b", export, "--journal", export, status=1).err
    dfl("replay", export)
