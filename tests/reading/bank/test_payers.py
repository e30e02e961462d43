"""Reference, payer and amount: what may reach the journal, and what a person decides."""

import pytest

from interfaces.files.camt import read_statements
from projections.reconciliation.parties import PartyNames
from tests.reading.conftest import ZONE
from tests.reading.statements import detail, document, element, entry, notification

MEMBERS = ["A", "M001", "Nord", "Nord Kraft", "Sydvind", "Mälar Energi AB", "Vest AS", "Vest Oy", "Łódź Kraft"]
NAMES = PartyNames({member: [member] for member in MEMBERS})


@pytest.fixture
def line(read):
    def first(told):
        return read_statements(read.file(document(notification(entry(1, told))), "bank.xml"), ZONE)[0].lines[0]

    return first


@pytest.mark.parametrize(
    ("payer", "members"),
    [
        ("SYDVIND AB (PUBL)", {"Sydvind"}),
        ("AB Syd-Vind", {"Sydvind"}),
        ("1/Sydvind Treasury, Malmo", {"Sydvind"}),
        ("NORD KRAFT A/S", {"Nord Kraft"}),
        ("Nord Ltd", {"Nord"}),
        ("MALAR ENERGI AKTIEBOLAG", {"Mälar Energi AB"}),
        ("MAELAR ENERGI", {"Mälar Energi AB"}),
        ("LODZ KRAFT S.A.", {"Łódź Kraft"}),
        ("Vest A/S", {"Vest AS"}),
        ("Vest", {"Vest AS", "Vest Oy"}),
        ("a", {"A"}),
        ("Acme A/S", set()),
        ("Nordic Power", set()),
        ("M0012", set()),
    ],
)
def test_a_payer_is_known_as_banks_write_it(line, payer, members):
    assert NAMES.named(line(detail(payer=payer))) == members


@pytest.mark.parametrize(
    ("told", "objection"),
    [
        (detail(payer="SYDVINDS FORVALTNING"), "its payer seems to be Sydvind"),
        (detail(payer="Nord Kraft AB"), "its payer seems to be Nord Kraft"),
        (detail(more=element("RltdPties/UltmtDbtr/Pty/Nm", "Sydvind")), "its payer seems to be Sydvind"),
        (detail(more=element("RltdPties/Dbtr/Agt/FinInstnId/Nm", "Sydvind")), "its payer seems to be Sydvind"),
        (detail(payer="Nord", text="on behalf of M001"), "its text names M001"),
        (detail(payer="Acme Ltd", text="a payment"), ""),
        (detail(payer="Nord AB", text="Nord, formerly Sydvind"), ""),
    ],
    ids=range(7),
)
def test_only_another_members_name_speaks_against_a_line(line, told, objection):
    assert NAMES.objection(line(told), "Nord") == objection


def test_a_party_may_go_by_several_names(line):
    assert PartyNames({"M001": ["M001", "Sydvind AB"]}).named(line(detail(payer="SYDVIND"))) == {"M001"}


def test_a_stranger_needs_the_reference_and_is_pointed_out(desk):
    assert desk.reasons(entry(700, detail(payer="Acme Ltd"))) == [
        "only its amount fits E's contribution, and the book cannot tell that its payer is E"
    ]
    assert desk.reconcile(entry(700, detail(desk.reference("E"), payer="Acme Ltd", text="March")))
    (row,) = desk.report["matched"]
    assert (row["counterparty"], row["note"]) == ("Acme Ltd", "the book cannot tell that its payer is E")
    assert row["text"].endswith(" March")


def test_a_reference_that_is_not_the_books_speaks_against_an_amount(desk):
    mistyped = desk.reference("B")[:-1]
    for told, quoted in ((detail("INV-1245", payer="E"), "INV-1245"), (detail(text=f"fund {mistyped}"), mistyped)):
        assert desk.reasons(entry(700, told)) == [
            f"it fits E's contribution, but quotes {quoted}, which no obligation has"
        ]


def test_a_line_dated_in_the_future_does_not_spoil_the_journal(desk):
    quote = detail(desk.reference("B"))
    assert len(desk.reconcile(entry(100, quote), entry(200, quote, day="9000-01-01"))) == 1
    assert desk.waiting == ["the bank dates it in the future; reconcile it again when that time has come"]


def test_a_payout_to_another_member_waits(desk):
    desk.record("2025-03-05T10:00,request-release,A,commodity,900,r1,\n2025-03-05T11:00,approve-release,,,,,r1")
    assert desk.reasons(entry(-900, detail(desk.reference("A", "release"), payee="B AB"))) == [
        "it quotes A's release, but its payee seems to be B"
    ]


def test_one_members_line_does_not_take_anothers_recorded_payment(desk):
    quoted = desk.reference("B")
    desk.record("2025-03-05T11:00,contribute,B,commodity,1000,,")
    lines = entry(1000, detail(quoted, payer="C")), entry(1000, detail(quoted, payer="B"))
    assert desk.reconcile(*lines) == [("B", "1000.00", "reference", True)]
    assert [row["counterparty"] for row in desk.report["unmatched_bank"]] == ["C"]


def test_more_than_is_owed_waits_until_a_person_assigns_it(desk):
    quoted = desk.reference("B")
    paid = notification(entry(10_000, detail(quoted)))
    assert desk.receive(paid) == []
    assert desk.waiting == ["B's contribution is open for EUR 1,000.00"]
    assert desk.receive(paid, options=["--assign", f"1={quoted}"]) == [("B", "10000.00", "assignment", False)]
    desk.take()
    for options in ([], ["--assign", f"1={quoted}"]):
        assert desk.receive(paid, options=options) == [("B", "10000.00", "reference", True)]


def test_a_persons_decision_is_remembered_whether_assigned_or_typed(desk):
    paid = notification(*(entry(amount, detail(desk.reference("B"), payer="C")) for amount in (100, 200)))
    desk.receive(paid, options=["--assign", f"1 = {desk.reference('C').lower()}"])
    desk.take()
    desk.record("2025-03-06,contribute,C,commodity,200,,")
    assert desk.receive(paid) == [("C", "100.00", "reference", True), ("C", "200.00", "amount and date", True)]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (["1"], "option-is-invalid: --assign takes LINE=REFERENCE"),
        (["1={B}", "1={C}"], "option-is-invalid: --assign gives line 1 to two obligations"),
        (["9={B}"], "line-cannot-be-assigned: line 9: no booked payment has that number"),
        (["1=RF00"], "line-cannot-be-assigned: line 1: no obligation has the reference RF00"),
        (["2={B}"], "line-cannot-be-assigned: line 2: B's contribution is paid to the house"),
    ],
)
def test_an_assignment_that_cannot_hold_is_refused(desk, given, said):
    references = {party: desk.reference(party) for party in "BC"}
    options = [word for each in given for word in ("--assign", each.format(**references))]
    status = 2 if said.startswith("option") else 1
    assert said in desk.run(document(notification(entry(5), entry(-5))), *options, status=status).err
    assert not desk.journal.exists()
