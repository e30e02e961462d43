from decimal import Decimal

import pytest

from interfaces.documents import report
from interfaces.documents.paper import Chart
from interfaces.documents.report import report_pdf
from ledger import Book
from projections import view
from tests.documents.conftest import NAMES
from tests.documents.papers import text_of
from tests.support.books import record


def test_the_report_tells_the_default(default, dfl, tmp_path):
    dfl("report", "--book", default, "--as-of", "2025-06-25", "--output", tmp_path / "report.pdf")
    text = text_of((tmp_path / "report.pdf").read_bytes())
    for words in (
        "EUR 149,000,000.00 EUR 115,000,000.00 EUR 0.00",
        "the deepest layer used is guarantee (1.9A.25(v)), and 4 other members",
        "Fund Members, prefunded 1.9A.25(iii) 80,000,000.00 43,000,000.00",
        "17 June 2025 10:00 D is declared in default",
        "EUR 25,000,000.00 is paid by 2 parties",
        "17 July 2025 The interim period in commodity is due to end",
        "E Guarantee commodity 24 June 2025 EUR 5,000,000.00",
        "A 40,000,000.00 15,000,000.00 0.00 55,000,000.00",
    ):
        assert words in text
    assert "is recovered" not in text


def test_the_bars_step_down_from_the_loss_to_nothing(default, monkeypatch):
    monkeypatch.setattr(report, "typeset", lambda history, title, facts, blocks: blocks)
    with Book.open(default, read_only=True) as book:
        (chart,) = (block for block in report_pdf(book.history(), "D") if isinstance(block, Chart))
    # 6, 20, 80, 8 and 35 of 149.
    steps = [(0, 10_000), (9597, 403), (8255, 1342), (2886, 5369), (2349, 537), (0, 2349)]
    assert [(start, length) for _, _, start, length, _ in chart.bars] == steps


@pytest.mark.parametrize(
    "case", ["core/three-services", "last-resort/cash-call", *(f"rulebooks/{n}" for n in ("ice", "lch", "oslo"))]
)
def test_each_service_totals_its_waterfall(played, case):
    with Book.open(played(case), read_only=True) as book:
        history = book.history()
        totals = {}
        defaulter = next(iter(history.state.defaults))
        for row in view("waterfall", history, defaulter=defaulter).rows:
            totals[row.service] = totals.get(row.service, Decimal(0)) + row.amount
        text = text_of(report_pdf(history, defaulter))
    assert totals
    for service, total in totals.items():
        assert f"Waterfall in {service}" in text
        assert f"Total {total:,f}" in text


def test_a_haircut_is_no_change_of_the_loss(played):
    with Book.open(played("last-resort/reduced-gains"), read_only=True) as book:
        text = text_of(report_pdf(book.history(), "D"))
    assert "Gains withheld in fo stand at" in text
    assert "passes to other layers" in text
    assert "the loss changes by USD 0.00" not in text


def test_figures_not_yet_realised_are_flagged(fund):
    record(
        fund, "at,command,member,service,amount\n2025-03-03,declare-default,D,,\n2025-03-03,record-loss,D,commodity,9"
    )
    assert "not yet realised. The loss now stands at EUR 9.00" in text_of(report_pdf(fund.history(), "D"))


def test_names_stay_text(odd):
    with Book.open(odd, read_only=True) as book:
        text = text_of(report_pdf(book.history(), NAMES[0]))
    assert not [name for name in NAMES if " ".join(name.split()) not in text]


@pytest.mark.parametrize("options", [("--defaulter", "A"), ("--as-of", "2025-06-01")])
def test_a_report_needs_a_default(default, dfl, tmp_path, options):
    assert "no-default-to-report" in dfl("report", "--book", default, *options, "-o", tmp_path / "r.pdf", status=1).err
