"""Names that look the same, and currencies that do not exist."""

from unittest.mock import patch

import pytest

from interfaces.web.access.roles import Role
from interfaces.web.access.users import Users
from interfaces.web.tables import prepare
from ledger import Book, Refusal, parse_row
from ledger.commands import Admit, Amend, Contribute, ListAsset, RecordExposure, SetRate
from ledger.slips.likeness import NameIndex
from projections.verification import verify
from tests.support.books import record

NAME = "Mill AB"
TWINS = [
    "MILL AB",
    "Mill  AB",
    "MillAB",
    "Mill\u00a0AB",
    "Mi\u200bll AB",
    "\u041cill AB",
    "M\u0456ll A\u0392",
    "MiII AB",
]
MEMBER = {"member": "A", "service": "commodity"}
KINDS = {
    "member": ("nasdaq", "member", {"command": "admit", "service": "commodity"}),
    "scenario": ("nasdaq", "scenario", {"command": "record-exposure", **MEMBER, "amount": 1}),
    "price": ("nasdaq", "asset", {"command": "set-price", "price": 1}),
    "asset": ("nasdaq", "asset", {"command": "list-asset", "asset_class": "agency", "currency": "EUR", "haircut": 1}),
    "contract": ("nasdaq", "contract", {"command": "record-position", **MEMBER, "quantity": 1}),
    "basket": ("nasdaq", "basket", {"command": "record-auction", "member": "D", "service": "financial"}),
    "bank": ("ice", "bank", {"command": "record-missed-payment", "member": "A", "amount": 1, "currency": "USD"}),
    "reference": ("nasdaq", "ref", {"command": "contribute", **MEMBER, "amount": 1}),
}
OPENINGS = {
    "nasdaq": ["admit,A,commodity", "admit,D,financial", "declare-default,D,"],
    "ice": ["admit,A,fo"],
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_spelling_of_a_name_is_refused(tmp_path, kind):
    rulebook, field, cells = KINDS[kind]
    with Book.create(tmp_path / "book.db", rulebook) as book:

        def give(*names, at="2025-03-04"):
            return book.record_all([parse_row({**cells, field: name, "at": at}, book.zone) for name in names])

        record(book, "\n2025-02-03,".join(["at,command,member,service", *OPENINGS[rulebook]]))
        with pytest.raises(Refusal, match="differs only in spacing"):
            give(NAME, "Mill  AB")
        give(NAME)
        for twin in TWINS:
            for at in ("2025-03-03", "2025-03-05"):
                with pytest.raises(Refusal, match=r"-is-taken: .* differs only in "):
                    give(twin, at=at)
        assert give("Mills AB").entries


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("\u041d\u041e\u0420\u0414", "\u043d\u043e\u0440\u0434", True),
        ("NOVA", "no\u03bda", True),
        ("ICE", "\u0406CE", True),
        ("Q4-25", "Q4\u201325", True),
        ("Stra\u00dfe", "STRASSE", True),
        ("A1", "\uff21\uff11", True),
        ("\u00c5by", "Aby", False),
        ("S\u00f8r", "Sor", False),
        ("BI", "BL", False),
        ("B0", "BO", False),
        ("Barn", "Bam", False),
    ],
)
def test_which_names_look_the_same(one, other, same):
    assert (NameIndex([one]).twin_of(other), NameIndex([other]).twin_of(one)) == (
        (one, other) if same else (None, None)
    )


@pytest.mark.parametrize(("name", "refusal"), [("H\u041eUSE", "name-is-reserved"), ("\u200b", "field-is-invalid")])
def test_a_member_cannot_pass_for_the_house_or_for_nobody(fund, name, refusal):
    with pytest.raises(Refusal, match=refusal):
        fund.record(Admit(member=name, service="commodity"))


def test_an_unknown_name_that_looks_like_a_known_one_is_spelled_out(fund):
    with pytest.raises(Refusal, match=r"member-is-unknown.*U\+0410 CYRILLIC CAPITAL LETTER A"):
        fund.record(Contribute(member="\u0410", service="commodity", amount=1))


def test_a_reference_is_compared_with_those_of_other_writers(fund):
    pay = Contribute(**MEMBER, amount=1)
    fund.record(pay, ref="first")
    with Book.open(fund.name) as other:
        other.record(pay, ref="Pay-1")
    with pytest.raises(Refusal, match="reference-is-taken"):
        fund.record(pay, ref="pay-1")


def test_a_user_cannot_pass_for_another(fund):
    prepare(fund.log.database)
    Users(fund).add(NAME, Role.operator)
    for twin in TWINS:
        with pytest.raises(Refusal, match="user-already-exists"):
            Users(fund).add(twin, Role.approver)


def test_a_book_that_has_twins_and_a_wrong_code_goes_on_with_them(fund):
    commands = [RecordExposure(**MEMBER, scenario=name, amount=1) for name in ("cold snap", "Cold snap")]
    commands += [SetRate(currency="SKE", rate=11), ListAsset(asset="SKE", haircut=5)]
    with (
        patch("ledger.slips.names.name_refusal", return_value=None),
        patch("ledger.slips.currencies._fault", return_value=""),
    ):
        for command in commands:
            fund.record(command, at="2025-03-04")
    assert all(fund.record(command, at="2025-03-05").entries for command in commands)
    assert fund.record(Contribute(**MEMBER, amount=11, currency="SKE"), at="2025-03-05").entries
    assert fund.record(Contribute(**MEMBER, amount=1), at="2025-03-01").backdated
    assert verify(fund).findings == []


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (SetRate(currency="SKE", rate=11), "did you mean SEK"),
        (Contribute(**MEMBER, amount=1, currency="ERU"), "did you mean EUR"),
        (ListAsset(asset="UDS", haircut=1), "did you mean USD"),
        (SetRate(currency="XAU", rate=1), "no minor unit"),
        (SetRate(currency="CLF", rate=1), "4 decimals"),
        (SetRate(currency="UYI", rate=1), "0 decimals"),
        (SetRate(currency="SKK", rate=30), "withdrawn from ISO 4217 in 2009"),
    ],
)
def test_a_currency_in_which_no_amount_can_be_kept_is_refused(fund, command, said):
    with pytest.raises(Refusal, match=f"currency-is-unknown.*{said}"):
        fund.record(command)


def test_a_history_of_rates_may_hold_currencies_that_have_since_been_withdrawn(fund):
    assert fund.record(SetRate(currency="HRK", rate="7.5365"), at="2022-12-30").entries
    assert fund.record(ListAsset(asset="ABB", asset_class="agency", currency="JPY", haircut=1)).entries


def test_a_rulebook_is_held_to_the_same_currencies(fund, tmp_path):
    with pytest.raises(Refusal, match=r"rulebook-is-invalid.*SKE"):
        Book.create(tmp_path / "new.db", "nasdaq", settings={"services.financial.currency": "SKE"})
    with pytest.raises(Refusal, match=r"rulebook-is-invalid.*ERU"):
        fund.record(Amend(set="tranches.senior.capital_currency=ERU"))
    assert not (tmp_path / "new.db").exists()


def test_a_stress_file_cannot_spell_one_scenario_in_two_ways(on_fund, file):
    losses = ["member,service,scenario,amount", "A,commodity,cold snap,6000000", "B,commodity,Cold snap,5000000"]
    assert "differs only in letter case" in on_fund("stress", file("frost.csv", *losses), status=1).err


def test_a_view_that_is_asked_about_another_spelling_points_to_the_right_one(defaulted, on_fund):
    assert "Did you mean A, which differs only in letter case?" in " ".join(on_fund("balances --member a").out.split())
    assert "Did you mean D," in " ".join(on_fund("waterfall --defaulter d").out.split())
    assert "Did you mean" not in on_fund("balances --member Z").out
