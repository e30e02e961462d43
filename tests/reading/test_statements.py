"""Reading camt.053 and camt.054."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interfaces.files.camt import read_statements
from ledger import Refusal
from tests.reading.conftest import ZONE
from tests.reading.statements import balance, detail, document, entry, notification, statement

SOUND = document(
    statement(balance("OPBD", "10.00"), balance("CLBD", "17.50"), entry("7.50", detail("R1", payer="Åkers Kraft")))
)


@pytest.fixture
def statements(read):
    return lambda content: read_statements(read.file(content, "bank.xml"), ZONE)


@pytest.mark.parametrize("version", [2, 8])
def test_a_batch_is_its_details(statements, version):
    details = [detail(f"R{n}", amount=n, payer="A", version=version) for n in (1, 2)]
    (found,) = statements(document(notification(entry(3, *details, version=version)), version=version))
    assert [(line.place, line.amount, line.references, line.counterparty) for line in found.lines] == [
        ("1.1", 100, ("R1",), "A"),
        ("1.2", 200, ("R2",), "A"),
    ]
    assert found.ties is None


def test_details_that_do_not_add_up_leave_the_booked_amount_whole(statements):
    details = [detail(amount="-3.10", currency="CHF", version=8)] * 2
    (found,) = statements(document(notification(entry(-2000, *details), entry(100, detail(amount="262.55")))))
    assert [line.amount for line in found.lines] == [-200000, 10000]
    assert found.remarks == ("The 2 details of entry 1 do not add up to it, so it is kept whole.",)


def test_one_transfer_may_remit_several_references(statements):
    block = (
        '<Strd><RfrdDocAmt><RmtdAmt Ccy="EUR">{0}</RmtdAmt></RfrdDocAmt><CdtrRefInf><Ref>R{0}</Ref></CdtrRefInf></Strd>'
    )
    (found,) = statements(
        document(notification(entry(3, f"<TxDtls><RmtInf>{block.format(1)}{block.format(2)}</RmtInf></TxDtls>")))
    )
    assert [(line.amount, line.references) for line in found.lines] == [(100, ("R1",)), (200, ("R2",))]


def test_only_booked_entries_and_booked_balances_count(statements):
    balances = balance("OPAV", 99), balance("PRCD", -5), balance("CLBD", 2), balance("CLAV", 99)
    (found,) = statements(document(statement(*balances, entry(7, reversal=True), entry(50, status="PDNG"))))
    assert (found.entries, found.net, found.ties) == (1, 700, True)


def test_balances_in_two_currencies_do_not_tie(statements):
    (found,) = statements(document(statement(balance("OPBD", 1), balance("CLBD", 1, "SEK"))))
    assert (found.difference, found.ties) == (0, False)


def test_equal_payments_keep_references_of_their_own_but_a_copied_statement_is_left_out(statements):
    twice = statement(entry(1, detail()), entry(1, detail()))
    (found,) = statements(document(twice, twice))
    assert len({line.ref for line in found.lines}) == 2


@pytest.mark.parametrize(
    "content",
    [
        SOUND.encode("utf-8-sig"),
        SOUND.encode("utf-16"),
        SOUND.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        SOUND.replace("Å", "A\u030a"),
        "\n" + SOUND.replace("><", ">\r\n  <").replace(">7.50", "> 7.50000 "),
        SOUND.replace("<Document", "<Envelope><AppHdr/><Document").replace("</Document>", "</Document></Envelope>"),
    ],
    ids=["mark", "utf-16", "latin-1", "combining ring", "indented", "envelope"],
)
def test_ways_of_saving_a_statement(statements, content):
    assert repr(statements(content)) == repr(statements(SOUND))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (SOUND.replace(">7.50", ">7,50"), "bank.xml, entry 1: statement-is-invalid: Amt is '7,50'"),
        (SOUND.replace(">7.50", ">7.505"), "amount-has-too-many-decimals"),
        (SOUND.replace("CRDT", "CR"), "CdtDbtInd is 'CR'"),
        (SOUND.replace("BOOK", ""), "Sts is ''"),
        (SOUND.replace("2025-03-05", "2025-02-30"), "a date is missing or wrong"),
        (SOUND.replace("<Ccy>EUR", "<Ccy>Euro"), "the Ccy of Acct is 'EURO'"),
        (SOUND[:-30], "file-is-unreadable"),
        ("<Document/>", "format-is-not-supported"),
        ("<a>" * 65, "file-is-nested-too-deeply"),
        ('<!DOCTYPE d [<!ENTITY a "aaaa">]><d>&a;</d>', "xml-declares-entities"),
    ],
    ids=range(10),
)
def test_a_faulty_statement_is_refused_by_name(statements, content, said):
    with pytest.raises(Refusal) as refused:
        statements(content)
    assert said in str(refused.value)


def test_a_written_statement_gives_its_own_figures(statements):
    cents = st.integers(-(10**12), 10**12)

    @settings(max_examples=80)
    @given(cents, st.lists(st.lists(cents, min_size=1, max_size=3), max_size=4), st.sampled_from([0, 0, 1, -250]))
    def check(opening, batches, error):
        def euros(amount):
            return Decimal(amount).scaleb(-2)

        amounts = [amount for batch in batches for amount in batch]
        entries = [entry(euros(sum(b)), *(detail(amount=euros(a), version=8) for a in b), version=8) for b in batches]
        balances = balance("OPBD", euros(opening)), balance("CLBD", euros(opening + sum(amounts) + error))
        (found,) = statements(document(statement(*balances, *entries), version=8))
        assert ([line.amount for line in found.lines], found.difference, found.ties) == (amounts, error, not error)

    check()


def test_a_mangled_statement_is_refused_or_still_shows_what_was_booked(statements):
    @settings(max_examples=400)
    @given(st.integers(0, len(SOUND)), st.integers(0, 12), st.text('<>/&"0 9.-xé\0', max_size=2))
    def check(place, cut, noise):
        try:
            found = statements(SOUND[:place] + noise + SOUND[place + cut :])
        except Refusal as refusal:
            assert "-" in refusal.name
        else:
            assert all(each.net == 750 for each in found if each.ties)

    check()
