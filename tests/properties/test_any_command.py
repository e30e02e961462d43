"""Any command, with any plausible fields, at any point of a crisis, is accepted or refused by name."""

import shlex
from contextlib import suppress
from itertools import pairwise
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ledger import Refusal
from ledger.commands import COMMANDS
from projections import VIEWS
from tests.model.journals import as_csv, examples
from tests.properties.desk import Desk
from tests.properties.histories import HOUSES, Story
from tests.properties.invariants import nobody_gets_back_more_than_they_bore, nothing_is_negative, postings_agree


def blind_row(story):
    """The command's own example, with this book's names and some awkward figures put in."""
    random, desk = story.random, story.desk
    verb = random.choice([*sorted(set(COMMANDS) - {"amend"}), *["realise", "record-loss", "recover"] * 4])
    words = shlex.split(COMMANDS[verb].example)
    example = {word[2:].replace("-", "_"): value for word, value in pairwise(words)}
    parties = [*story.members, *story.defaulters * 3, "HOUSE", "N"]
    figures = ["0", "0.01", "1", "999999999999", *(story.size(story.services[0]) for _ in range(6))]
    choices = {
        **dict.fromkeys(("member", "defaulter", "sponsor", "counterparty"), parties),
        **dict.fromkeys(("amount", "margin", "costs", "excluded", "insurer_share", "attachment"), figures),
        "service": [*story.services * 3, *story.currency],
        "currency": list(story.currency.values()),
        "tranche": [*story.house.tranches, *story.house.shared, "contribution"],
        "target": [row["ref"] for row in desk.rows[-25:]],
        "category": ["exempt", "sponsored", "separate", "gcm"],
        "percent": ["1", "100", "130"],
        "due": [story.now.date()],
    }
    fields = {}
    for name, field in COMMANDS[verb].model_fields.items():
        if field.is_required() or story.chance(80 if name in example else 20):
            fields[name] = random.choice(choices[name]) if name in choices else example.get(name)
    return story.row(verb, **fields)


def run_blind(desk, random):
    story = Story(desk, random)
    for _ in story.tell(length=7):
        for _ in range(15):
            desk.record(blind_row(story))
    for name in VIEWS:
        with suppress(Refusal):
            desk.view(name)
    nothing_is_negative(desk)
    nobody_gets_back_more_than_they_bore(desk)
    postings_agree(desk)


@pytest.mark.parametrize("rulebook", HOUSES)
@settings(max_examples=examples(1), phases=[Phase.generate])
@given(seed=st.integers(0, 2**32))
def test_no_command_crashes_a_book_or_its_views(rulebook, seed):
    with Desk(rulebook) as desk:
        try:
            run_blind(desk, Random(seed))
        except Exception as error:
            error.add_note(as_csv(desk.rows))
            raise
