"""Listing, showing and checking rulebooks, without a book."""

import json
from typing import Annotated

import typer

from interfaces.cli.receipts import ReceiptFormat, ShownAs
from interfaces.cli.registry import START, Settings, verb_family
from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from ledger.rulebook.layers import UNCOVERED
from ledger.rulebook.loading import load_rulebook, rulebook_text, shipped_rulebooks
from ledger.rulebook.settings import parse_settings
from projections.views.parameters import Parameter, parameters_of

rulebook = verb_family("rulebook", group=START, help="List, show and check rulebooks.")
Source = Annotated[
    str,
    typer.Argument(metavar="NAME|FILE", help="A shipped rulebook, or a TOML file", autocompletion=shipped_rulebooks),
]
CAUTION = "These are dated editions, not the houses' current rules, and no lawyer has checked how they are read."


@rulebook.command("list")
def list_rulebooks() -> None:
    """The rulebooks that come with this release."""
    for name in shipped_rulebooks():
        each = load_rulebook(name)
        say(f"{name}: {each.title}", "bold")
        say(each.edition, wrap=True)
        say(
            "Services: " + ", ".join(f"{service} ({rules.currency})" for service, rules in each.services.items()),
            wrap=True,
        )
        say()
    say(CAUTION, wrap=True)


@rulebook.command(epilog="Example: dfl rulebook show lch. For a book's own rulebook, see dfl parameters.")
def show(
    source: Source,
    settings: Settings = None,
    format: ShownAs = ReceiptFormat.table,
    toml: Annotated[bool, typer.Option("--toml", help="Print the file itself, to start your own from")] = False,
) -> None:
    """The waterfall and every parameter, with its clause and whether it is assumed."""
    if toml:
        print(rulebook_text(source), end="")
        return
    loaded = load_rulebook(source, parse_settings(settings or []))
    rows = list(parameters_of(loaded))
    if format is ReceiptFormat.json:
        print(
            json.dumps({"name": loaded.name, "edition": loaded.edition, "rows": [r._asdict() for r in rows]}, indent=2)
        )
        return
    say(loaded.title, "bold")
    say(loaded.edition, wrap=True)
    say("\nWaterfall", "bold")
    size = max(len(layer.name) for layer in loaded.waterfall)
    for number, layer in enumerate(loaded.waterfall, 1):
        say(f"{number:>4}  {layer.name:<{size}}  {layer.clause}{'  (assumed)' * layer.assumes('kind')}")
    say(f"      {UNCOVERED}, if anything is left\n")
    print_table(Layout(Parameter._fields, ("table",), extras=("meaning",)), rows)


@rulebook.command(epilog="Example: dfl rulebook check house.toml")
def check(source: Source, settings: Settings = None) -> None:
    """Say all that is wrong with a rulebook file."""
    loaded = load_rulebook(source, parse_settings(settings or []))
    assumed = sum(row.assumed for row in parameters_of(loaded))
    say(f"{loaded.name} is valid. Layers: {len(loaded.waterfall)}. Assumed values: {assumed}.")
