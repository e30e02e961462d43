"""The real hledger and ledger read the journal, in their strict modes, and must agree on every balance."""

import csv
import io
from decimal import Decimal

import pytest

from ledger import Book
from ledger.postings import chart
from projections import view
from tests.documents.accountants import by_hledger, by_ledger, summed, tool
from tests.documents.conftest import NAMES
from tests.support.books import record

CASES = ["core/three-services", "history/revised-loss", "last-resort/reduced-gains", "oslo/cash-for-securities"]
CASES += [f"rulebooks/{name}" for name in ("ice", "lch", "nasdaq-2012", "oslo")]


def by_the_book(path):
    with Book.open(path, read_only=True) as book:
        return summed((r.account, r.currency, r.debit - r.credit) for r in view("trial-balance", book.history()).rows)


def agreed(dfl, path, tmp_path, *options):
    dfl("general-ledger", "--book", path, "--output", journal := tmp_path / "fund.journal", *options)
    tool("hledger", "-f", journal, "check", "ordereddates")
    balances = by_the_book(path)
    assert by_hledger(journal) == by_ledger(journal) == balances
    return balances


@pytest.mark.parametrize("case", CASES)
def test_both_tools_and_the_csv_agree_with_the_book(played, dfl, tmp_path, case):
    balances = agreed(dfl, played(case), tmp_path)
    rows = csv.DictReader(io.StringIO(dfl("general-ledger", "--book", played(case)).out))
    assert balances
    assert summed((r["account"], r["currency"], r["debit"] or f"-{r['credit']}") for r in rows) == balances


def test_odd_names_keep_accounts_of_their_own(odd, dfl, tmp_path):
    accounts = {account for account, _ in agreed(dfl, odd, tmp_path)}
    assert accounts >= {f"liabilities:contribution:commodity:{name}" for name in NAMES[1:]}
    assert tool("hledger", "-f", tmp_path / "fund.journal", "tags") == "ref\n"
    rows = csv.DictReader(io.StringIO(dfl("general-ledger", "--book", odd).out))
    assert len({row["account"].split(":")[3] for row in rows if row["account"].startswith("liab")}) == len(NAMES)


@pytest.mark.parametrize(("currency", "amount"), [("KWD", "1.000"), ("JPY", "1000")])
def test_currencies_without_two_decimals(dfl, tmp_path, currency, amount):
    settings = {"services.clearing.currency": currency}
    with Book.create(tmp_path / "book.db", "oslo", settings=settings) as book:
        record(book, f"at,command,service,tranche,amount\n2025-02-03,fund-capital,clearing,equity,{amount}")
    assert agreed(dfl, tmp_path / "book.db", tmp_path)["assets:cash:clearing", currency] == Decimal(amount)


@pytest.mark.parametrize("since", ["2025-01-01", "2025-06-20", "2025-12-01"])
def test_a_part_of_the_journal_opens_with_the_balances_before_it(default, dfl, tmp_path, since):
    # 86m of contributions, 28m of capital, 35m of guarantees, and 153m recovered after costs.
    assert agreed(dfl, default, tmp_path, "--since", since)["assets:cash:commodity", "EUR"] == 302_000_000


def test_the_csv_of_one_day(default, dfl):
    text = dfl("general-ledger", "--book", default, "--since", "2025-06-24", "--as-of", "2025-06-24").out
    rows = [(r["date"], r["account"], r["debit"], r["credit"]) for r in csv.DictReader(io.StringIO(text))]
    assert rows == [
        ("2025-06-24", "assets:cash:commodity", "5000000.00", ""),
        ("2025-06-24", "assets:claims:commodity:C", "", "5000000.00"),
    ]
    dfl("general-ledger", "--book", default, "--since", "2025-06-25", "--as-of", "2025-06-24", status=2)


def test_postings_that_disagree_with_the_book_leave_no_file(default, dfl, tmp_path, monkeypatch):
    monkeypatch.setattr(chart, "_POSTERS", {k: v for k, v in chart._POSTERS.items() if k.topic != "claim-paid"})
    done = dfl("general-ledger", "--book", default, "--output", tmp_path / "fund.csv", status=1)
    assert "postings-disagree" in done.err
    assert not list(tmp_path.iterdir())
