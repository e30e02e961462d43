"""One payment in several messages counts once, and two that look alike count twice."""

import random

import pytest

from tests.reading.statements import balance, balances, batch, detail, element, entry, notification, report, statement

DUPLICATE = element("CpyDplctInd", "DUPL")


def test_a_notification_a_report_and_the_statement_together_give_one_payment(desk):
    full = entry(400, detail(desk.reference("B"), payer="B", bank="D1"), bank="X1")
    bare = entry(400, bank="X1")
    matches = desk.receive(statement(balances(0, 400), bare), report(bare), notification(full))
    assert matches == [("B", "400.00", "reference", False)]
    assert [(row["line"], row["same_as"]) for row in desk.report["repeated"]] == [("1/1", "3/1"), ("2/1", "3/1")]


def test_the_banks_reference_links_a_bare_line_to_its_own_payment(desk):
    desk.book_each(notification(*(entry(300, detail(desk.reference(party)), bank=party) for party in "BC")))
    assert [party for party, *_ in desk.receive(statement(entry(300, bank="C"), entry(300, bank="B")))] == ["C", "B"]


def test_a_lump_sum_under_a_reference_of_its_own_is_not_anothers_call(desk):
    """E owes exactly the sum."""
    parts = [notification(entry(350, detail(desk.reference(party)), bank=party), name=party) for party in "BC"]
    assert len(desk.receive(*parts, statement(entry(700, bank="L")))) == 2
    assert desk.waiting == ["it may be the sum of lines 1/1, 2/1"]
    desk.take()
    assert desk.receive(statement(entry(700, bank="L"))) == []
    assert desk.waiting == ["it may be the sum of entry 22, entry 23"]
    assert [recorded for *_, recorded in desk.receive(statement(entry(700, batch(2), bank="L")))] == [True, True]


def test_a_bare_line_that_may_hold_a_notified_payment_is_not_matched_by_amount(desk):
    assert desk.receive(statement(entry(700))) == [("E", "700.00", "amount and date", False)]
    assert desk.report["matched"][0]["note"] == "it has no reference and no payer, so only its amount speaks for E"
    desk.book_each(notification(entry(350, detail(desk.reference("B")))))
    assert desk.receive(statement(entry(700))) == []
    assert desk.waiting == ["only its amount fits E's contribution, and it may be a sum that includes entry 22"]


def test_a_lump_sum_of_which_a_part_is_recorded_says_so(desk):
    desk.book_each(notification(entry(700, detail(desk.reference("B"), amount=300), detail(amount=400), bank="L")))
    assert desk.receive(statement(entry(700, bank="L"))) == []
    assert desk.waiting == ["EUR 300.00 of its bank entry is recorded already, as entry 22"]


@pytest.mark.parametrize(
    "mark",
    [
        lambda n, quote: notification(entry(400, quote, more=element("NtryRef", n))),
        lambda n, quote: notification(entry(400, quote, day=f"2025-03-05T1{n}:00:00")),
        lambda n, quote: notification(entry(400, quote.replace("</Refs>", f"<TxId>T{n}</TxId></Refs>"))),
        lambda n, quote: notification(entry(400, quote, bank="NONREF"), name=f"N{n}"),
        lambda n, quote: statement(balances(400 * n, 400 * n + 400), entry(400, quote), name=f"S{n}"),
        lambda n, quote: report(entry(400, quote, day=f"2025-03-05T1{n}:00:00"), name=f"R{n}"),
    ],
    ids=["entry reference", "time", "transaction id", "notification id", "balances", "reports"],
)
def test_a_twin_is_never_called_already_recorded(desk, mark):
    quote = detail(desk.reference("B"))
    desk.book_each(mark(1, quote))
    assert desk.receive(mark(1, quote)) == [("B", "400.00", "reference", True)]
    assert desk.receive(mark(2, quote)) == []
    assert desk.waiting == ["it may be entry 22 of 2025-03-05, or a further instalment"]
    desk.book_each(statement(entry(400, quote), entry(400, quote)))
    assert desk.owing()["B"] == 200
    assert desk.receive(mark(2, quote)) == [("B", "400.00", "reference", True)]


def test_a_second_payment_of_a_settled_call_is_not_hidden_by_the_first(desk):
    quote = detail(desk.reference("B"))
    desk.book_each(notification(entry(1000, quote, bank="X1")))
    for told in (quote, detail()):
        assert desk.reasons(entry(1000, told, bank="X2")) == [
            "it may be entry 22 of 2025-03-05, or a second payment of that sum"
        ]


def test_a_uetr_settles_it_whatever_else_differs(desk):
    quoted = desk.reference("B")
    desk.book_each(notification(entry(400, detail(quoted, uetr="U1"), bank="X1")))
    again = entry(400, detail(text=quoted, uetr="u1"), bank="Y1", day="2025-03-06")
    assert desk.receive(statement(again)) == [("B", "400.00", "reference", True)]
    assert desk.reconcile(entry(400, detail(quoted, uetr="U2"))) == [("B", "400.00", "reference", False)]


def test_a_payment_without_a_booking_date_may_be_booked_on_another_day(desk):
    quote = detail(desk.reference("B"))
    desk.book_each(notification(entry(400, quote, day="", bank="X1"), entry(300, quote, day="")))
    assert desk.receive(statement(entry(400, quote, bank="X1"), entry(300, quote))) == [
        ("B", "400.00", "reference", True)
    ]
    assert desk.waiting == ["it may be entry 23 of 2025-03-06, or a further instalment"]


def test_a_duplicate_counts_once_under_any_id(desk):
    paid = entry(400, detail(desk.reference("B")))
    for copy in (notification(DUPLICATE, paid), notification(DUPLICATE, paid, name="S2")):
        assert len(desk.receive(copy, notification(paid))) == 1
        assert desk.waiting == []
    assert len(desk.receive(notification(paid), notification(paid, name="S2"))) == 2


def test_an_entry_listed_twice_counts_twice_only_if_the_balances_say_so(desk):
    paid = entry(400, detail(desk.reference("B")), bank="X1")
    assert len(desk.reconcile(paid, paid)) == 1
    assert desk.waiting == ["it may be line 1 again"]
    assert len(desk.receive(statement(balances(0, 800), paid, paid))) == 2


def test_statements_may_overlap(desk):
    quote = detail(desk.reference("B"))
    first, second, third = (entry(100, quote, day=f"2025-03-0{day}") for day in (5, 6, 7))
    early = statement(balances(0, 200, "2025-03-06"), first, second)
    late = statement(balances(100, 300, "2025-03-07"), second, third, name="S2")
    middle = statement(balances(100, 200, "2025-03-06"), second, name="S3")
    assert len(desk.receive(late, early, middle)) == 3
    assert desk.waiting == []


def test_reports_show_who_has_paid_and_what_is_on_its_way(desk):
    b = entry(1000, detail(desk.reference("B")), day="2025-03-05T10:10:00")
    c = detail(desk.reference("C"), payer="C Ltd")
    early = report(balance("OPBD", 0), balance("ITBD", 1000), b, entry(1000, c, status="PDNG", day=""))
    assert desk.receive(early) == [("B", "1000.00", "reference", False)]
    assert desk.report["matched"][0]["at"] == "2025-03-05T10:10:00+01:00"
    assert [(row["party"], row["status"], row["counterparty"]) for row in desk.report["pending"]] == [
        ("C", "PDNG", "C Ltd")
    ]
    for entries in ((b, entry(1000, c)), (entry(1000, c),)):
        late = report(balance("OPBD", 0), balance("ITBD", 2000), *entries, name="R2")
        assert sorted(party for party, *_ in desk.receive(early, late)) == ["B", "C"]
        assert (desk.report["pending"], desk.waiting) == ([], [])


def test_a_later_report_may_add_details_to_an_entry(desk):
    assert len(desk.receive(report(entry(700)), report(entry(700, detail(desk.reference("B"))), name="R2"))) == 1
    assert desk.waiting == ["it may be line 2/1 again"]


def test_a_likeness_does_not_take_an_entry_that_a_reference_links_to_another(desk):
    def paid(bank="", uetr=""):
        return entry(100, detail(desk.reference("B"), uetr=uetr), bank=bank)

    stated = statement(paid(uetr="U0"), paid(uetr="U1"))
    assert len(desk.receive(notification(paid("X1")), stated, report(paid("X0", "U0"), paid("X1", "U1")))) == 2
    assert desk.waiting == []


def test_a_payment_that_one_of_two_alike_lines_stood_for_is_not_recorded_again(desk):
    quote = detail(desk.reference("B"))
    first, second = (entry(100, quote, day=f"2025-03-05T1{hour}:00:00") for hour in (1, 2))
    other = detail(desk.reference("B"), end_to_end="E2", uetr="U2")
    desk.receive(notification(entry(100, other)), report(first, second))
    desk.take()
    stated = (entry(100, detail(desk.reference("B"), payer="B", uetr=uetr)) for uetr in ("U1", "U2"))
    desk.receive(statement(*stated), report(first, second))
    desk.take()
    assert desk.owing()["B"] == 800


def test_the_statement_does_not_bring_back_a_voided_payment_under_a_new_ref(desk):
    quoted = desk.reference("B")
    desk.book_each(notification(entry(400, detail(quoted, bank="D1"), bank="X1")))
    voided = desk.book.log.entry(22).ref
    desk.dfl("void", "--target", 22, "--reason", "wrong member", "-b", desk.book.name)
    assert desk.receive(statement(entry(400, detail(text=f"fund {quoted}")))) == [("B", "400.00", "reference", False)]
    assert "entry 22, which entry 23 voided" in desk.report["matched"][0]["note"]
    assert desk.journal.read_text().endswith(f",{voided}\n")


def test_a_row_for_an_earlier_instant_keeps_the_ref_that_the_book_has(desk):
    quote = detail(desk.reference("B"))
    desk.book_each(notification(entry(400, quote, day="2025-03-06")))
    desk.receive(statement(entry(400, quote, day="2025-03-06")), options=["--as-of", "2025-03-05"])
    desk.take()
    assert desk.owing()["B"] == 600


def days_messages(desk, chance):
    """A few payments, many alike, and messages that tell them with whatever details this bank gives."""
    payments = [(chance.choice("BC"), chance.choice((100, 150)), number) for number in range(chance.randint(2, 5))]
    references = {party: desk.reference(party) for party in "BC"}

    def teller():
        banks, uetrs, times, names = (chance.random() < 0.5 for _ in range(4))

        def told(party, amount, number):
            details = detail(references[party], payer=party * names, uetr=f"U{number}" * uetrs)
            return entry(amount, details, bank=f"X{number}" * banks, day="2025-03-05" + f"T1{number}:30:00" * times)

        return told

    notified = teller()
    reported = teller()
    stated = teller()
    early = payments[: chance.randint(1, len(payments))]
    messages = [notification(notified(*each), name=f"N{each[2]}") for each in payments if chance.random() < 0.7]
    messages.append(report(*(reported(*each) for each in early)))
    total = sum(amount for _, amount, _ in payments)
    messages.append(statement(balances(0, total), *(stated(*each) for each in payments)))
    owing = {party: 1000 - sum(amount for payer, amount, _ in payments if payer == party) for party in "BC"}
    return messages, owing


@pytest.mark.parametrize("seed", (0, 7, 41, 53, 87, 99))
def test_in_any_order_and_grouping_each_payment_is_recorded_once(desk, seed):
    chance = random.Random(seed)
    messages, owing = days_messages(desk, chance)
    whole_day = messages[-1]
    chance.shuffle(messages)
    while messages:
        desk.receive(*(messages.pop() for _ in range(chance.randint(1, len(messages)))))
        desk.take()
        assert all(desk.owing()[party] >= left for party, left in owing.items())
    desk.book_each(whole_day)
    assert desk.owing() == {**owing, "E": 700}
