"""Who each party is, at any instant."""

from types import SimpleNamespace

import pytest

from ledger import Refusal
from ledger.commands import Describe, Upgrade
from ledger.derived.parties import details_of, legal_name
from projections import view
from projections.reconciliation.parties import PartyNames
from projections.reconciliation.statements import Counterparty
from tests.rules.journals import bare

MEMBERS = bare("commodity", "A", "B")
LEI = "506700GE1G29325QX363"  # that of the foundation which runs the system


def details(ours, party, **when):
    return details_of(ours.book.history(**when).state, party)


def test_a_detail_that_is_left_out_stays_and_one_that_is_cleared_goes(house):
    ours = house("nasdaq", MEMBERS, f"describe A name=Aurora lei={LEI} group=Nord")
    ours.record("03-01 describe A name=Borealis clear=group")
    assert details(ours, "A", as_of="2025-02-28").group == "Nord"
    today = details(ours, "A")
    assert (today.name, today.lei, today.group, today.former_names) == ("Borealis", LEI, "", ("Aurora",))
    assert legal_name(ours.book.history().state, "B") == "B"


def test_a_backdated_or_voided_detail_leaves_the_later_ones_alone(house):
    ours = house("nasdaq", MEMBERS, "03-01 describe A name=Borealis ref=renamed")
    ours.record("02-10 describe A name=Aurora phone=112")
    assert (details(ours, "A").name, details(ours, "A").phone) == ("Borealis", "112")
    ours.record("03-02 void target=renamed reason=mistaken")
    assert details(ours, "A").name == "Aurora"


def test_spellings_of_one_lei_or_list_of_addresses_are_one_command():
    typed = Describe(member="A", lei="5067 00ge1g29325qx3 63", email="a@one.example;b@one.example  a@one.example")
    assert typed == Describe(member="A", lei=LEI, email="a@one.example, b@one.example")


@pytest.mark.parametrize(
    ("line", "refusal"),
    [
        ("describe A", "field-is-invalid"),
        ("describe A name=Aurora clear=name", "field-is-invalid"),
        ("describe A clear=colour", "field-is-invalid"),
        ("describe A email=treasury", "field-is-invalid"),
        ("describe A email=<a@one.example>", "field-is-invalid"),
        ("describe A lei=506700GE1G29325QX364", "lei-is-invalid"),
        ("describe A lei=5O6700GE1G29325QX363", "lei-is-invalid"),
        ("describe A lei=98", "lei-is-invalid"),
        ("describe C name=Cirrus", "member-is-unknown"),
        ("describe HOUSE group=Nord", "detail-does-not-apply"),
        ("describe A signatory=Ek", "detail-does-not-apply"),
    ],
)
def test_a_bad_detail_is_refused(house, line, refusal):
    with pytest.raises(Refusal, match=refusal):
        house("nasdaq", MEMBERS, line)


def test_a_book_at_the_first_revision_takes_details_once_it_is_upgraded(old_house):
    ours = old_house("nasdaq", MEMBERS)
    with pytest.raises(Refusal, match="book-needs-an-upgrade"):
        ours.record("describe A name=Aurora")
    ours.book.record(Upgrade(revision=2), actor="test")
    ours.book.record(Describe(member="A", name="Aurora"), actor="test")
    assert details(ours, "A").name == "Aurora"


def test_the_view_has_the_house_and_every_member_as_they_were(house):
    ours = house("nasdaq", MEMBERS, "describe HOUSE signatory=Ek; describe A name=Aurora")
    ours.record("03-01 describe A name=Borealis")
    assert [(row.party, row.name, row.signatory, row.former_names) for row in ours.rows("parties")] == [
        ("HOUSE", "", "Ek", ""),
        ("A", "Borealis", "", "Aurora"),
        ("B", "", "", ""),
    ]
    assert view("parties", ours.book.history("2025-02-28"), member="A").rows[0].name == "Aurora"


def test_the_receipt_shows_each_detail_before_and_after(house):
    receipt = house("nasdaq", MEMBERS, "describe A name=Aurora group=Nord").record("describe A name=Bo clear=group")
    changes = [(each.what, each.before, each.after) for each in receipt.changes]
    assert changes == [("name", "Aurora", "Bo"), ("group", "Nord", "none")]


def test_a_row_is_replaced_only_by_one_that_gives_the_same_detail(house):
    book = house("nasdaq", MEMBERS).book

    def describe(**given):
        return book.record(Describe(member="A", **given), at="2025-03-01", actor="test").entries

    assert describe(name="Aurora") and describe(phone="112")
    assert not describe(name="Aurora")
    assert describe(name="Borealis") and describe(name="Aurora")


@pytest.mark.parametrize(
    ("line", "warnings"),
    [
        (f"describe B lei={LEI}", ["lei-is-shared"]),
        (f"describe A group=Nord; describe B lei={LEI} group=Nord", []),
        ("describe B group=a", ["group-lacks-its-namesake"]),
        ("describe B group=Aurora", ["group-lacks-its-namesake"]),
        ("describe A group=Aurora; describe B group=Aurora", []),
    ],
)
def test_members_that_seem_to_belong_together_are_warned_of(house, line, warnings):
    receipt = house("nasdaq", MEMBERS, f"describe A name=Aurora lei={LEI}").record(line)
    assert [each.name for each in receipt.warnings] == warnings


@pytest.mark.parametrize(("payer", "named"), [("BOREALIS AB", {"A"}), ("Aurora", {"A"}), ("Nord", set())])
def test_a_payer_is_known_by_its_present_and_former_names(house, payer, named):
    ours = house("nasdaq", MEMBERS, "describe A name=Aurora group=Nord; 03-01 describe A name=Borealis")
    line = SimpleNamespace(other_side=Counterparty(name=payer))
    assert PartyNames.of(ours.book.history().state).named(line) == named
