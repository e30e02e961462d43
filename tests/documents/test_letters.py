"""A notice says who sends it to whom, and the one thing that is to be done about each sum."""

from ledger.commands import InstructPayments
from projections.notices import Walk, matter_of, matters_of
from tests.documents.letters import CALL, HEAD, HOUSE_IBAN, OWN_IBAN, described
from tests.documents.papers import told
from tests.rules.journals import default, members, number
from tests.support.books import record

BOND = "SE0004517290"
POSTED = f"""list-asset asset={BOND} asset_class=sovereign-other currency=EUR haircut=10 per=100
set-price asset={BOND} price=100; deposit-asset A commodity 10m asset={BOND}
"""


def lacking(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


def test_a_call_is_a_letter_that_names_the_account_to_pay_into(fund):
    text = told(described(fund, CALL), "guarantee", "A", "2025-03-04")
    assert not lacking(
        text,
        "Norrsken Clearing AB Kajen 1, Stockholm",
        "Guarantee call 4 March 2025",
        *("Åkraft AB", "Attention: Jonas Berg", "Storgatan 2", "LEI 506700GE1G29325QX363"),
        "the default of Dunkirk Power Ltd (D)",
        f"Our account is: Norrsken Clearing AB, IBAN {HOUSE_IBAN}, BIC ESSESESS",
        "For Norrsken Clearing AB Karin Ek Treasurer",
    )
    assert "debit" not in text.lower()


def test_a_member_with_a_mandate_is_told_of_the_debit_and_of_no_account_to_pay_into(fund):
    described(fund, f"{HEAD}2025-02-10T09:00,require,B,commodity,23000000,,")
    text = told(fund, "requirement", "B", "2025-02-10")
    assert not lacking(text, "WE DEBIT YOU", "Do not transfer", "on 3 March 2025 at 09:30", "M-14", OWN_IBAN)
    assert HOUSE_IBAN not in text
    assert "YOU PAY" not in text


def test_just_those_are_told_of_a_debit_whom_the_payment_file_debits(fund):
    described(fund, CALL)
    receipt = fund.record(InstructPayments(kind="collections"), at="2025-03-04T10:00", actor="test")
    record(fund, f"{HEAD}2025-03-04T11:00,declare-default,B,,,,")
    matters = matters_of(Walk(fund.history("2025-03-04"), "guarantee"))
    debited = [reference for each in matters for reference, way in each.letter.ways.items() if way.is_debited]
    [instructed] = receipt.entries[0].events
    assert debited == [order.reference for order in instructed.orders] != []


def test_a_letter_has_the_details_of_its_own_day(fund):
    described(fund, CALL, "at,command,member,name\n2025-03-05,describe,A,Borealis AB")
    assert matter_of(Walk(fund.history("2025-03-04"), "guarantee"), "A").letter.addressee.name == "Åkraft AB"
    later = Walk(fund.history("2025-03-04"), "guarantee", dated=fund.history("2025-03-06"))
    assert matter_of(later, "A").letter.addressee.name == "Borealis AB"


def test_a_mandate_in_another_currency_or_of_a_defaulter_is_not_used(house):
    account = "iban=DE89370400440532013000 bic=COBADEFF"
    ours = house("nasdaq", "admit A commodity; admit B commodity; declare-default B")
    ours.record(f"set-bank-account HOUSE currency=EUR {account} creditor_id=DE98ZZZ09999999999")
    ours.record(f"set-bank-account A currency=SEK {account} mandate=1")
    ours.record(f"set-bank-account B currency=EUR {account} mandate=2")
    walk = Walk(ours.book.history("2025-02-03"), "statement")
    ways = [way for matter in matters_of(walk) for way in matter.letter.ways.values()]
    assert {(way.account.party, way.is_debited) for way in ways} == {("HOUSE", False)}


def test_a_release_is_advised_when_it_is_approved_paid_or_turned_down(fund):
    described(fund, f"{HEAD}2025-02-10,request-release,A,commodity,4000000,first,")
    assert list(matters_of(Walk(fund.history(), "release"))) == []
    record(fund, f"{HEAD}2025-02-11,approve-release,,,,,first")
    assert not lacking(told(fund, "release", "A", "2025-02-11"), "WE PAY YOU", "EUR 4,000,000.00", OWN_IBAN, "first")
    record(fund, f"{HEAD}2025-02-12,settle-release,,,,,first\n2025-02-12,request-release,A,commodity,1000,second,")
    record(fund, f"{HEAD}2025-02-12,reject-release,,,,,second")
    [matter] = matters_of(Walk(fund.history(), "release"))
    assert [(step.stage, step.amount) for step in matter.releases] == [("paid", 4_000_000), ("rejected", 1000)]
    assert "We have paid money back to you and turned down a release" in told(fund, "release", "A")


def test_a_release_that_the_bank_sends_back_is_advised_as_owed_again(house):
    ours = house("nasdaq", members("commodity", A="30m"), "contribute A commodity 5m")
    ours.record("request-release A commodity 5m ref=r; approve-release target=r; settle-release target=r ref=paid")
    ours.record("02-06 return-payment target=paid reason=closed")
    text = told(ours.book, "release", "A", "2025-02-06")
    assert not lacking(text, "sent back by the bank", "WE PAY YOU")
    assert "PAID TO YOU" not in text


def test_a_defaulter_is_promised_no_payment(house):
    ours = house("nasdaq", members("commodity", A="30m"), "admit D commodity", default("D", "commodity", "2m"))
    ours.record("02-04 declare-default A; recover D commodity 1m")
    text = told(ours.book, "redistribution", "A", "2025-02-04")
    assert "OWED TO YOU" in text
    assert "We will pay" not in text


def test_the_release_of_a_bond_promises_no_cash(house):
    ours = house("nasdaq", members("commodity", A="30m"), POSTED)
    ours.record(f"request-release A commodity 2m asset={BOND} ref=r; approve-release target=r")
    text = told(ours.book, "release", "A", "2025-02-03")
    assert not lacking(text, "WE RETURN TO YOU", "EUR 2,000,000.00", f"this amount of {BOND}")
    assert "WE PAY YOU" not in text


def test_a_release_that_a_default_takes_is_advised_as_reduced(house):
    ours = house("nasdaq", members("commodity", A="30m"), "admit D commodity; contribute A commodity 5m")
    ours.record(
        "request-release A commodity 5m ref=r; approve-release target=r; 02-04", default("D", "commodity", "2m")
    )
    [matter] = matters_of(Walk(ours.book.history("2025-02-04"), "release"))
    assert [(step.stage, step.amount) for step in matter.releases] == [
        ("approved", number("5m")),
        ("reduced", number("2m")),
    ]
    assert [row.outstanding for row in matter.payments] == [number("3m")]


def test_a_leaver_is_advised_of_its_release_and_then_of_the_repayment(house):
    ours = house("nasdaq", members("commodity", A="30m", B="1m"), "notify-exit B; confirm-exit B")
    [matter] = matters_of(Walk(ours.book.history("2025-02-03"), "release"))
    assert [(row.kind, row.party, row.outstanding) for row in matter.payments] == [("exit-release", "B", number("1m"))]
    ours.record("09-01 repay-contribution B commodity")
    assert not lacking(told(ours.book, "release", "B"), "PAID TO YOU", "EUR 1,000,000.00 1 September 2025")


def test_a_statement_has_holdings_by_isin_and_one_line_for_all_revaluations(house):
    ours = house("nasdaq", members("commodity", A="30m"), POSTED)
    ours.record(*(f"02-0{day} set-price asset={BOND} price={price}" for day, price in ((4, 99), (5, 102), (6, 98))))
    text = told(ours.book, "statement", "A", "2025-02-06")
    # 10m at 98 is 9.8m, and 8.82m after a haircut of 10 per cent. It was posted at 9m.
    assert f"{BOND} EUR 10,000,000.00 98 10 9,800,000.00 8,820,000.00" in text
    assert "Revaluations (3), in all -180,000.00 6 February 2025 Closing 30,000,000.00 38,820,000.00" in text


def test_a_member_that_has_left_gets_no_certificate(house):
    ours = house("lch", members("exchange", A="30m", B="20m", C="10m", D="1m"), "notify-exit C; confirm-exit C")
    ours.record("09-01 repay-contribution C exchange; 09-02", default("D", "exchange", "40m"))
    assert [matter.member for matter in matters_of(Walk(ours.book.history(), "certificate"))] == ["A", "B", "D"]


def test_a_book_without_details_still_gives_one_instruction(fund):
    record(fund, f"{HEAD}2025-02-10T09:00,require,B,commodity,23000000,,")
    text = told(fund, "requirement", "B", "2025-02-10")
    assert "Pay this sum by a transfer" in text
    assert "debit" not in text
