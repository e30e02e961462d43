"""Batches, charges and returns."""

import pytest

from tests.reading.statements import batch, charge, coded, detail, element, entry, notification, statement


def paid(matches):
    return [(party, amount) for party, amount, _, _ in matches]


@pytest.mark.parametrize(
    ("on_entry", "on_detail"),
    [
        (charge(26), ""),
        ("", charge(26)),
        (charge(26), charge(26)),
        ("", '<Chrgs><Amt Ccy="EUR">20</Amt></Chrgs><Chrgs><Amt Ccy="EUR">6</Amt></Chrgs>'),
    ],
    ids=["entry", "detail", "both", "version 2"],
)
def test_a_charge_that_explains_the_difference_is_a_line_of_its_own(desk, on_entry, on_detail):
    details = detail(desk.reference("B"), amount=1000, more=on_detail), detail(desk.reference("E"), amount=700)
    assert paid(desk.reconcile(entry(1674, *details, more=on_entry))) == [("B", "1000.00"), ("E", "700.00")]
    assert [(row["line"], row["amount"]) for row in desk.report["unmatched_bank"]] == [("1.3", "-26.00")]


def test_a_payer_that_bears_the_charge_has_paid_what_arrived(desk):
    told = detail(desk.reference("B"), amount=1000, more=charge(26, "<Br>DEBT</Br>"))
    assert paid(desk.reconcile(entry(974, told))) == [("B", "974.00")]


def test_a_release_is_settled_without_the_charge_for_sending_it(desk):
    desk.record("2025-03-05T10:00,request-release,A,commodity,900,r1,\n2025-03-05T11:00,approve-release,,,,,r1")
    told = detail(desk.reference("A", "release"), amount=900)
    assert paid(desk.reconcile(entry(-905, told, more=charge(5)))) == [("A", "-900.00")]


def test_a_payment_is_not_recorded_once_with_its_charge_and_once_without(desk):
    quoted = desk.reference("B")
    desk.book_each(notification(entry(400, detail(quoted, amount=410), bank="X1", more=charge(10))))
    assert desk.receive(statement(entry(400, detail(quoted), bank="X1"))) == []
    assert desk.waiting == ["EUR 410.00 of its bank entry is recorded already, as entry 22"]


def test_an_entry_whose_own_figures_disagree_goes_to_nobody(desk):
    b = detail(desk.reference("B"), amount=300)
    c = detail(amount=400)
    apart = charge(26, "<ChrgInclInd>false</ChrgInclInd>")
    for told, reason in {
        entry(700, batch(2)): "it is a batch of 2 payments without details; reconcile its camt.054 notification",
        entry(700, more="<AddtlInfInd/>"): "it is a batch without details; reconcile its camt.054 notification",
        entry(700, batch(2), detail(desk.reference("B"))): "it is a batch of 2 payments, with the details of only 1",
        entry(700, detail(desk.reference("B")), detail()): "it is a batch whose details do not add up to it",
        entry(674, b, c, more=apart): "it is a batch whose details do not add up to it",
        entry(700, b): "its details are for EUR 300.00, and no charge explains the difference",
        entry(700, batch(3), b, c): "the bank counts 3 in its batch, but details 2",
        entry(700, batch(2, 800), b, c): "the bank sums its batch to EUR 800.00, and the details do not",
    }.items():
        assert set(desk.reasons(told)) == {reason}
    assert paid(desk.reconcile(entry(700, batch(2, 700), b, c))) == [("B", "300.00")]


@pytest.mark.parametrize(
    ("on_entry", "on_detail"),
    [
        *((coded(f"PMNT/RCDT/{code}"), "") for code in ("RRTN", "RPCR", "UPDD", "ARET")),
        ("", coded("PMNT/IDDT/PRDD")),
        ("", element("RtrInf/Rsn/Cd", "AC04")),
        (element("BkTxCd/Prtry/Cd", "NRTI+109"), ""),
    ],
    ids=range(7),
)
def test_a_return_is_known_by_any_of_its_marks(desk, on_entry, on_detail):
    lines = entry(700, detail(desk.reference("E"))), entry(-700, detail(more=on_detail), more=on_entry)
    assert desk.reasons(*lines) == ["line 2 reverses it", "it reverses an earlier entry"]


def test_a_return_less_charges_or_without_any_mark_holds_its_payment(desk):
    quote = detail(desk.reference("B"), payer="B")
    for back in (entry(-985, quote, reversal=True), entry(-1000, quote), entry(-1000, detail(payee="B AB"))):
        assert desk.reasons(entry(1000, quote), back)[0] == "line 2 may reverse it"
    assert desk.reasons(entry(1000, quote), entry(-1000, quote, reversal=True, status="PDNG")) == [
        "line 2 is about to reverse it"
    ]


def test_a_return_takes_only_its_own_payment_out_of_a_batch(desk):
    b, c = (detail(desk.reference(party), amount=1000, payer=party) for party in "BC")
    for back in (c, detail(payer="C")):
        assert paid(desk.reconcile(entry(2000, b, c), entry(-1000, back, reversal=True))) == [("B", "1000.00")]


def test_a_return_of_a_recorded_payment_is_written_as_one_unless_it_is_in_doubt(desk):
    quote = detail(desk.reference("B"))
    desk.book_each(notification(entry(1000, quote)))
    assert desk.reasons(entry(-985, quote, day="2025-04-20", reversal=True)) == [
        "it may reverse entry 22, which the book counts as paid; "
        "if so, use dfl return-payment --target 22 --at 2025-04-20"
    ]
    back = entry(-1000, quote, day="2025-04-20", reversal=True)
    assert desk.reconcile(back) == [("B", "-1000.00", "reference", False)]
    desk.take()
    assert desk.owing()["B"] == 1000
    assert desk.reconcile(back) == [("B", "-1000.00", "reference", True)]


def test_a_payout_that_came_back_is_no_contribution(desk):
    assert desk.reasons(entry(700, more=coded("PMNT/ICDT/RRTN"))) == ["it reverses an earlier entry"]


@pytest.mark.parametrize(
    "back",
    [entry(-975, reversal=True), entry(-1025, reversal=True), entry(-300, detail(payer="B"), reversal=True)],
    ids=["less charges", "with charges", "in part"],
)
def test_a_return_that_quotes_nothing_and_equals_nothing_holds_what_it_may_undo(desk, back):
    others = entry(700, detail(desk.reference("E"), payer="E"))
    assert paid(desk.reconcile(entry(1000, detail(desk.reference("B"), payer="B")), others, back)) == [("E", "700.00")]
    assert desk.waiting == ["line 3 may reverse it", "it reverses an earlier entry"]


@pytest.mark.parametrize(("amount", "quoting"), [(-2000, False), (-2000, True), (-1974, False)])
def test_a_batch_that_is_taken_back_in_one_sum_pays_nobody(desk, amount, quoting):
    b, c = (detail(desk.reference(party), amount=1000, payer=party) for party in "BC")
    back = entry(amount, detail(desk.reference("B") if quoting else ""), reversal=True)
    assert desk.reasons(entry(2000, b, c), back)[:2] == ["line 2 may reverse it"] * 2


def remitting(*shares):
    """A payment with a structured block for each reference, and its amount if it has one."""
    blocks = ""
    for reference, amount in shares:
        remitted = f'<RfrdDocAmt><RmtdAmt Ccy="EUR">{amount}</RmtdAmt></RfrdDocAmt>' if amount else ""
        blocks += element("Strd", remitted + element("CdtrRefInf/Ref", reference))
    return element("TxDtls/RmtInf", blocks)


def test_a_transfer_that_is_partly_for_something_else_is_not_all_credited(desk):
    own = desk.reference("B")
    assert desk.reasons(entry(900, remitting((own, 300)))) == [
        "its remittance gives EUR 300.00 for what it quotes, which is not what was paid"
    ]
    assert desk.reasons(entry(875, remitting((own, 300), ("4711", 600)))) == [
        "its remittance gives EUR 900.00 for what it quotes, which is not what was paid"
    ]
    assert desk.reasons(entry(900, remitting((own, None), ("RF18539007547034", None)))) == [
        "it quotes several references, and not the amount for each"
    ]


@pytest.mark.parametrize("arrived", [900, 875])
def test_a_transfer_that_is_all_for_one_reference_counts_as_what_arrived(desk, arrived):
    assert paid(desk.reconcile(entry(arrived, remitting((desk.reference("B"), 900))))) == [("B", f"{arrived}.00")]


def test_a_credit_whose_detail_is_a_debit_waits(desk):
    told = entry(1000, detail(desk.reference("B"), amount=-1000, version=8))
    assert desk.reasons(told) == ["its details go in the other direction than the entry"]


@pytest.mark.parametrize(
    ("code", "meaning"), [("ACMT/MCOP/INTR", "interest"), ("CAMT/ACCB/SWEP", "a transfer between the house's accounts")]
)
def test_what_the_bank_books_of_its_own_accord_is_nobodys_payment(desk, code, meaning):
    assert desk.reasons(entry(700, more=coded(code))) == [
        f"only its amount fits E's contribution, and the bank's code says that it is {meaning}"
    ]


def test_an_entry_for_nothing_says_so(desk):
    assert desk.reasons(entry(0, detail(desk.reference("B")))) == ["it moves no money"]


def test_an_entry_at_the_end_of_a_day_counts_on_that_day(desk):
    desk.reconcile(entry(700, detail(desk.reference("E")), day="2025-03-05T24:00:00+01:00"))
    assert [row["day"] for row in desk.report["matched"]] == ["2025-03-05"]
