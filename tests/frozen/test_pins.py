"""Entries leave out defaults and store amounts in minor units, so their meaning rests on what the code declares."""

from enum import StrEnum
from typing import Annotated, Literal, NewType

import pytest
from msgspec import Struct
from pydantic import BaseModel, Field

from tests.frozen.pins import ADD, FILE, add_new_pins, additions, breaches, read_pins
from tests.frozen.shapes import add_shape, shapes

PINNED = FILE.read_text(encoding="utf-8")


def test_nothing_that_stored_data_rests_on_has_changed():
    if broken := list(breaches(read_pins(PINNED), shapes())):
        pytest.fail("\n".join(broken), pytrace=False)


def test_all_that_is_stored_is_pinned():
    if new := list(additions(read_pins(PINNED), shapes())):
        pytest.fail("\n".join([f"These are not pinned yet. Add them with `{ADD}`.", *new]), pytrace=False)


SAMPLE = """
[command pay]
member: str
way: "cash" | "kind" = "cash"
days: int = 30
[currency decimals]
JPY: 0
"""
BREAKING = {
    "default": ("= 30", "= 45", "days has the default 45, and is pinned with 30"),
    "default-added": ("member: str", 'member: str = ""', 'member has the default "", and is pinned with nothing'),
    "type": ("days: int", "days: Decimal", "days has the type Decimal, and is pinned as int"),
    "sign": ("days: int", "days: unsigned int", "days has the type unsigned int, and is pinned as int"),
    "choice-removed": (' | "kind"', "", 'way has the type "cash", and'),
    "field-removed": ("days: int = 30", "", "days is gone"),
    "shape-removed": ("command pay", "command settle", "command pay is gone"),
    "required-field-added": ("member: str", "member: str\nbank: str", "bank is new and has no default"),
    "order": ("member: str\nway", "days: int = 30\nmember: str\nway", "must keep the order member, way, days"),
    "decimals": ("JPY: 0", "", "JPY has 2 decimals, and is pinned at 0"),
    "decimals-added": ("JPY: 0", "JPY: 0\nHUF: 0", "HUF has 0 decimals, and is pinned at 2"),
}
HARMLESS = {
    "field": ("member: str", 'member: str\nbank: str = ""', "command pay: bank"),
    "choice": ('"kind"', '"kind" | "netting"', "command pay: a further choice of way"),
    "shape": ("[currency", "[command repay]\nmember: str\n[currency", "command repay"),
}


@pytest.mark.parametrize("name", BREAKING)
def test_a_breaking_change_is_named(name):
    old, new, words = BREAKING[name]
    [breach] = breaches(read_pins(SAMPLE), read_pins(SAMPLE.replace(old, new)))
    assert words in breach


@pytest.mark.parametrize("name", HARMLESS)
def test_an_addition_breaks_nothing_but_wants_a_pin(name):
    old, new, addition = HARMLESS[name]
    today = read_pins(SAMPLE.replace(old, new))
    assert list(breaches(read_pins(SAMPLE), today)) == []
    assert list(additions(read_pins(SAMPLE), today)) == [addition]


def test_the_command_adds_pins_and_never_changes_one(tmp_path):
    file = tmp_path / "pins.txt"
    file.write_text(
        PINNED.replace("[command void]\ntarget: printable str\nreason: printable str\n", ""), encoding="utf-8"
    )
    add_new_pins(file)
    assert "[command void]\ntarget: printable str\nreason: printable str\n" in file.read_text(encoding="utf-8")
    changed = PINNED.replace("JPY: 0", "JPY: 1")
    file.write_text(changed, encoding="utf-8")
    with pytest.raises(SystemExit, match="JPY has 0 decimals"):
        add_new_pins(file)
    assert file.read_text(encoding="utf-8") == changed


Party = NewType("Party", str)


class Debt(StrEnum):
    REFUND = "refund"


@pytest.mark.parametrize("base", [BaseModel, Struct])
def test_a_named_type_is_pinned_as_what_is_stored(base):
    class Part(base):
        shares: dict[Party, Annotated[int, Field(gt=0)]]

    class Whole(base):
        parts: tuple[Part, ...]
        party: Party | None = None
        debt: Debt = Debt.REFUND
        only: Literal[Debt.REFUND] = Debt.REFUND

    found = {}
    add_shape(found, "whole", Whole)
    assert found == read_pins(
        '[whole]\nparts: list[table]\nparty: str | None = null\ndebt: str = "refund"\nonly: "refund" = "refund"\n'
        "[whole.parts]\nshares: dict[str, unsigned int]"
    )
