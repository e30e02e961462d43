"""The manual's readings and the worked cases are held to each other."""

import re
from pathlib import Path

import pytest

from ledger.rulebook.loading import load_rulebook, shipped_rulebooks
from tests.support.cases import CASES, load

PAGES = Path(__file__).parents[2] / "docs" / "rulebooks"


def page(name):
    return (PAGES / f"{name}.md").read_text(encoding="utf-8")


def listed(name, heading=""):
    """The clauses that are cited in italics at the head of a reading, under every heading that starts so."""
    sections = [part for part in page(name).split("\n## ")[1:] if part.startswith(heading)]
    lines = [
        line
        for part in sections
        for line in re.findall(r"^\*(?:Clause|Rule|Definition)s?:? (.+)\*$", part, re.MULTILINE)
    ]
    return {clause for line in lines for clause in line.split("; ")}


def shown(name):
    cases = [case for case in map(load, CASES) if case["rulebook"] == name]
    return {clause.removeprefix("Rule ") for case in cases for clause in case.get("clauses", ())}


def within(part, whole):
    return part == whole or part.startswith((f"{whole}(", f"{whole}, ", f"{whole}."))


@pytest.mark.parametrize("name", shipped_rulebooks())
def test_each_implemented_clause_has_a_case(name):
    implemented = listed(name, "Implemented")
    cases = shown(name)
    assert implemented
    assert {clause for clause in implemented if not any(within(each, clause) for each in cases)} == set()


@pytest.mark.parametrize("name", shipped_rulebooks())
def test_each_layer_is_on_its_page(name):
    assert [layer.name for layer in load_rulebook(name).waterfall if f"`{layer.name}`" not in page(name)] == []


def test_the_guide_shows_the_rulebook_that_the_cases_run():
    assert Path(__file__).with_name("sixth.toml").read_text(encoding="utf-8") in page("writing")
