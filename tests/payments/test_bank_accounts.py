"""Bank accounts and mandates. The IBANs are the examples of their countries' formats."""

from datetime import date

import pytest

from ledger import Refusal
from projections import view

GERMAN = "iban=DE89370400440532013000 bic=COBADEFFXXX"
DUTCH = "iban=NL91ABNA0417164300 bic=ABNANL2A"
ADMITTED = "admit A commodity"


def test_an_account_is_dated_and_each_currency_has_its_own(house):
    fund = house("nasdaq", ADMITTED, f"set-bank-account A currency=EUR {GERMAN} mandate=M-1")
    fund.record("set-bank-account A currency=SEK iban=SE4550000000058398257466 bic=ESSESESS")
    receipt = fund.record(f"03-03 set-bank-account A currency=EUR {DUTCH} mandate=M-1")

    [euros, kronor] = fund.rows("bank-accounts")
    assert (euros.iban, euros.since) == ("NL91ABNA0417164300", date(2025, 3, 3))
    assert (euros.former_iban, euros.signed) == ("DE89370400440532013000", date(2025, 2, 3))
    assert (kronor.iban, kronor.mandate) == ("SE4550000000058398257466", "")
    assert view("bank-accounts", fund.book.history("2025-03-02")).rows[0].iban == "DE89370400440532013000"
    assert ("IBAN", "DE89370400440532013000", "NL91ABNA0417164300") in [(c[0], *c[-2:]) for c in receipt.changes]


def test_ending_a_mandate_is_no_change_of_account(house):
    fund = house("nasdaq", ADMITTED, f"set-bank-account A currency=EUR {GERMAN} mandate=M-1")
    fund.record(f"03-03 set-bank-account A currency=EUR {GERMAN}")
    [account] = fund.rows("bank-accounts")
    assert (account.since, account.mandate, account.signed) == (date(2025, 2, 3), "", None)


def test_an_iban_may_be_typed_as_it_is_printed(dfl, fund):
    account = ("--iban", "de89 3704 0044 0532 0130 00", "--bic", "cobadeff")
    dfl("set-bank-account", "--member", "HOUSE", "--currency", "EUR", *account, "--book", fund.name)
    [row] = view("bank-accounts", fund.history()).rows
    assert (row.iban, row.bic) == ("DE89370400440532013000", "COBADEFF")


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ("A iban=DE89370400440532013001 bic=COBADEFF", "iban-is-invalid: the check digits"),
        ("A iban=DE5137040044053201300 bic=COBADEFF", "iban-is-invalid: .* length"),  # its check digits fit
        ("A iban=ÅÅ89370400440532013000 bic=COBADEFF", "iban-is-invalid"),
        ("A iban=DE89370400440532013000 bic=COBADEFF1", "bic-is-invalid"),
        (f"A {GERMAN} mandate={'M' * 36}", "mandate-is-invalid"),
        (f"A {GERMAN} mandate=M-1 signed=2025-02-04", "mandate-is-invalid"),
        (f"A {GERMAN} signed=2025-02-03", "mandate-is-invalid"),
        (f"A {GERMAN} creditor_id=DE98ZZZ09999999999", "mandate-is-invalid"),
        (f"HOUSE {GERMAN} mandate=M-1", "mandate-is-invalid"),
        (f"Z {GERMAN}", "member-is-unknown"),
    ],
)
def test_a_bad_account_is_refused_and_changes_nothing(house, fields, refusal):
    fund = house("nasdaq", ADMITTED)
    with pytest.raises(Refusal, match=refusal):
        fund.record(f"set-bank-account {fields} currency=EUR")
    assert fund.rows("bank-accounts") == []


def test_a_book_from_the_first_release_needs_an_upgrade(old_house):
    with pytest.raises(Refusal, match="book-needs-an-upgrade"):
        old_house("nasdaq", ADMITTED).record(f"set-bank-account A currency=EUR {GERMAN}")
