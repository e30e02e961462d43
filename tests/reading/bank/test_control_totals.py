"""The bank's own checks: summaries, pages, and one statement following on from the last."""

import pytest

from interfaces.files.camt import read_statements
from projections.reconciliation.report import way_on
from tests.reading.conftest import ZONE
from tests.reading.statements import (
    balance,
    balances,
    coded,
    document,
    element,
    entry,
    notification,
    page,
    report,
    statement,
)

ENTRIES = entry(30, more=coded("PMNT/RCDT/ESCT")), entry(-10), entry(5, status="PDNG")


@pytest.fixture
def statements(read):
    def all_of(*contents):
        return read_statements([read.file(each, f"{number}.xml") for number, each in enumerate(contents)], ZONE)

    return all_of


def total(tag, count="", sum_="", more=""):
    return element(f"TxsSummry/{tag}", element("NbOfNtries", count) + element("Sum", sum_) + more)


def net(amount, direction):
    return element("TtlNetNtry", element("Amt", amount) + element("CdtDbtInd", direction))


@pytest.mark.parametrize(
    ("summary", "fault"),
    [
        (total("TtlNtries", 2, "40.0000", net(20, "CRDT")), None),
        (total("TtlNtries", 3, 45), None),
        (total("TtlCdtNtries", 1, 30) + total("TtlDbtNtries", 1, 10), None),
        (total("TtlNtriesPerBkTxCd", 1, 30, coded("PMNT/RCDT/ESCT")), None),
        (total("TtlNtries", 4), "the bank counts its entries as 4, but it holds 3"),
        (total("TtlDbtNtries", 1, "10.01"), "the bank sums its debits to 10.01, but they come to 10.00"),
        (total("TtlNtries", more=net(20, "DBIT")), "the bank nets its entries to -20, but they come to 25.00"),
        (
            total("TtlNtries", more="<TtlNetNtryAmt>21</TtlNetNtryAmt><CdtDbtInd>CRDT</CdtDbtInd>"),
            "the bank nets its entries to 21, but they come to 25.00",
        ),
        (
            total("TtlNtriesPerBkTxCd", 2, more=coded("PMNT/RCDT/ESCT")),
            "the bank counts its entries coded PMNT/RCDT/ESCT as 2, but it holds 1",
        ),
    ],
    ids=range(9),
)
def test_a_summary_must_be_borne_out(statements, summary, fault):
    (found,) = statements(document(notification(summary, *ENTRIES)))
    assert (found.faults, found.ties) == (((fault,), False) if fault else ((), None))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (balance("OPBD", 0) + balance("ITBD", 7), balance("ITBD", 7) + balance("CLBD", 14)),
        (balance("OPBD", 0) + total("TtlNtries", 2), balance("CLBD", 14)),
        (balances(0, 14) + total("TtlNtries", 1), balances(0, 14) + total("TtlNtries", 1)),
    ],
    ids=["interim balances", "at either end", "on every page"],
)
def test_pages_are_one_statement(statements, first, second):
    own = [document(statement(page(n, last=n == 2), part, entry(7))) for n, part in ((2, second), (1, first))]
    in_header = [
        document(statement(part, entry(7)), header=page(n, last=n == 2, tag="MsgPgntn"))
        for n, part in ((1, first), (2, second), (2, second))
    ]
    for files in (own, in_header):
        (found,) = statements(*files)
        assert (found.entries, found.ties) == (2, True)
        assert "missing" not in " ".join(found.remarks)


def test_missing_pages_are_named(statements):
    (found,) = statements(document(statement(page(3, last=False), balance("ITBD", 0), balance("ITBD", 7), entry(7))))
    assert found.remarks == ("Pages are missing: 1, 2, all after 3. Give all its pages together.",)
    first = statement(page(1, last=False), balance("OPBD", 0), entry(7))
    third = statement(page(3, last=True), balance("CLBD", 21), entry(7))
    assert [(found.difference, found.ties) for found in statements(document(first, third))] == [(700, False)]


def test_the_balances_put_one_days_statements_in_order(statements):
    parts = [statement(balances(7 * n, 7 * n + 7), entry(7), name=f"S{n}") for n in (2, 0, 1)]
    assert [(found.id, found.ties) for found in statements(document(*parts))] == [(f"S{n}", True) for n in range(3)]


def test_a_statement_that_is_issued_again_with_other_figures_does_not_tie(statements):
    found = statements(document(statement(balances(0, 7), entry(7)), statement(balances(0, 9), entry(9))))
    assert [each.ties for each in found] == [True, False]
    assert way_on(found[1]) == "give only the one that the bank issued last"


def test_a_skipped_number_is_remarked_on(statements):
    first = statement(element("ElctrncSeqNb", 44), balances(0, 0))
    second = statement(element("ElctrncSeqNb", 46), balances(0, 0, "2025-03-07"), name="S2")
    assert [(found.ties, found.remarks) for found in statements(document(second, first))] == [
        (True, ()),
        (True, ("The bank numbers it 46, and the one before it 44: some may be missing.",)),
    ]


def test_a_report_closes_with_its_latest_interim_balance(statements):
    (found,) = statements(document(report(balance("ITBD", 9), entry(7))))
    assert (found.opening, found.closing, found.ties) == (None, (900, "EUR"), None)
    (found,) = statements(document(report(balance("PRCD", 1), balance("ITBD", 9), balance("ITAV", 8), entry(7))))
    assert (found.difference, found.ties) == (100, False)


def test_a_report_may_give_balances_without_entries(statements):
    (found,) = statements(document(report(balance("OPBD", 1), balance("ITBD", 9))))
    assert found.ties is None
    assert found.remarks[0].startswith("The account has moved, but it lists no entries.")


def test_a_pending_entry_needs_no_date(statements):
    content = document(notification(entry(5, status="PDNG", day=""), entry(7))).replace("CreDtTm", "Other")
    assert [(found.entries, found.net) for found in statements(content)] == [(1, 700)]
