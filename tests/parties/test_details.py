"""Who each party is, at any instant."""

import pytest

from ledger import Refusal
from ledger.commands import Describe, Upgrade
from ledger.derived.parties import details_of, legal_name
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
