"""Writes docs/reference from the declarations of commands, views, events, refusals, corrections and parameters.

Run it with the environment's Python. A test fails while the pages are out of date.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ledger.commands import COMMANDS
from ledger.events import EVENTS
from ledger.revising import FIRST_REVISION
from ledger.revisions.corrections import corrections_since
from ledger.rulebook.layers import LAYER_KINDS, BaseLayer
from ledger.rulebook.loading import load_rulebook, shipped_rulebooks
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.section import NOTES, Section
from projections import VIEWS
from projections.declaration import Filters

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "docs" / "reference"
PACKAGES = ("ledger", "projections", "interfaces")
MAKERS = ("Refusal", "StoreFault", "super().__init__")  # the calls that take a refusal's name and its message
NAME = re.compile(r"[a-z]+(-[a-z]+)+")
PLAIN_PARAMETERS = {"currency": "The currency of its amounts", "service": "The service in which it applies"}
GENERATED = "<!-- Written by scripts/write_reference.py. -->"


def table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> list[str]:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    return ["| " + " | ".join(header) + " |", "|" + "---|" * len(header), *lines, ""] if lines else []


def prose(text: str | None) -> str:
    return " ".join((text or "").split())


def fields(model: type[BaseModel], skip: Iterable[str] = (), heading: str = "Field") -> list[str]:
    rows = (
        (f"`{name}`", "required" if f.is_required() else f"`{f.default}`" if f.default else "", f.description or "")
        for name, f in model.model_fields.items()
        if name not in skip
    )
    return table((heading, "Default", "Meaning"), rows)


def commands() -> Iterator[str]:
    yield "Each command is a verb of `dfl`, a journal row, an API body and a web form. All take `at` and `ref`."
    yield "On the command line a field is an option, with hyphens for underscores.\n"
    for group in dict.fromkeys(command.group for command in COMMANDS.values()):
        yield f"## {group}\n"
        for verb, command in ((verb, c) for verb, c in COMMANDS.items() if c.group == group):
            yield f"### {verb}\n\n{prose(command.__doc__)}\n\n`{f'dfl {verb} {command.example}'.strip()}`\n"
            yield from fields(command)


def views() -> Iterator[str]:
    yield "Every view takes `--as-of`, `--known-at` or `--known-entry`, `--member`, `--service` and `--format`."
    yield "A table leaves out minor columns that do not fit the terminal; JSON, CSV and XLSX have them all."
    yield "`dfl VIEW --help` lists the columns too, and the [glossary](../glossary.md) explains the terms.\n"
    for group in dict.fromkeys(view.group for view in VIEWS.values()):
        yield f"## {group.removeprefix('Views: ').capitalize()}\n"
        for name, view in ((name, v) for name, v in VIEWS.items() if v.group == group):
            yield f"### {name}\n\n{prose(view.help)}\n"
            yield from table(("Column", "Meaning"), ((f"`{c}`", meaning) for c, meaning in view.meanings.items()))
            yield from fields(view.options, Filters.model_fields, heading="Option")


def events() -> Iterator[str]:
    yield "Amounts are whole minor units of the event's currency. A field that has its default is not stored.\n"
    rows = (
        (f"`{topic}`", ", ".join(event.__struct_fields__), prose(event.__dict__.get("__doc__")))
        for topic, event in sorted(EVENTS.items())
    )
    yield from table(("Event", "Fields", "Note"), rows)


@cache
def refusal_messages() -> dict[str, list[str]]:
    """By name, the messages in the source, with an ellipsis for each figure."""
    found: dict[str, list[str]] = {}
    files = sorted(file for package in PACKAGES for file in (ROOT / package).rglob("*.py"))
    sources = (file.read_text(encoding="utf-8") for file in files)
    for source in (source for source in sources if any(f"{maker}(" in source for maker in MAKERS)):
        nodes = list(ast.walk(ast.parse(source)))
        assigned = [n for n in nodes if isinstance(n, ast.Assign) and isinstance(n.targets[0], ast.Name)]
        for call in (n for n in nodes if isinstance(n, ast.Call) and len(n.args) > 1):
            name, message = call.args[:2]
            if not (NAME.fullmatch(template(name)) and ast.unparse(call.func).endswith(MAKERS)):
                continue
            message = message.left if isinstance(message, ast.BinOp) else message
            if isinstance(message, ast.Name):
                earlier = [n for n in assigned if n.targets[0].id == message.id and n.lineno <= call.lineno]
                message = max(earlier, key=lambda n: n.lineno).value if earlier else message
            found.setdefault(template(name), []).append(template(message))
    return found


def template(node: ast.AST) -> str:
    if isinstance(node, ast.Constant):
        return str(node.value)
    if isinstance(node, ast.JoinedStr):
        return "".join(map(template, node.values))
    if isinstance(node, ast.BinOp):
        return template(node.left)
    if isinstance(node, ast.IfExp):
        return template(node.body)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr == "format":
        return template(node.func.value).replace("{}", "…")
    return "…"


def refusals() -> Iterator[str]:
    yield "A refusal records nothing. Its name is stable; its message gives the figures, the row and the clause."
    yield "Up to three of a name's messages are shown.\n"
    rows = []
    for name, texts in sorted(refusal_messages().items()):
        messages = dict.fromkeys(prose(text).replace("<", "&lt;") for text in texts if text.strip("… "))
        rows.append((f"`{name}`", "<br>".join(list(messages)[:3])))
    yield from table(("Name", "Messages"), rows)


def corrections() -> Iterator[str]:
    yield "What each revision of the rules corrected."
    yield "[Upgrading](../administration/upgrading.md) says how a book takes them on.\n"
    for revision, own in groupby(corrections_since(FIRST_REVISION), lambda each: each.revision):
        yield f"## Revision {revision}\n"
        yield from table(
            ("Correction", "Clause", "The rule since"), ((f"`{c.name}`", c.clause, c.summary) for c in own)
        )


def parameters() -> Iterator[str]:
    yield "Every key that a rulebook file may have. [Writing a rulebook](../rulebooks/writing.md) says how they fit."
    yield "The last column names the shipped rulebooks that give the key another value than its default.\n"
    shipped = [load_rulebook(name) for name in shipped_rulebooks()]
    yield "## Tables\n"
    for heading, section in tables_in(Rulebook):
        yield f"### {heading}\n\n{prose(section.__doc__)}\n"
        uses = {rulebook.name: tables_under(rulebook, heading) for rulebook in shipped}
        yield from keys_of(section, uses, skip=NOTES)
    yield "## Layers\n"
    yield "Each `[[waterfall]]` table has a `name` of your choice and one of these kinds. A `defaulter`, `house` or"
    yield "`members` layer may have `replenished = true`. It then takes only fenced money, for a further default.\n"
    for kind, layer in sorted(LAYER_KINDS.items()):
        if layer.__module__.startswith("ledger."):  # a test may have enrolled a kind of its own
            yield f"### {kind}\n\n{prose(layer.__doc__)}\n"
            uses = {each.name: [own for own in each.waterfall if type(own) is layer] for each in shipped}
            yield from keys_of(layer, uses, skip=BaseLayer.model_fields)


def tables_in(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, type[Section]]]:
    """Each under its heading in a file, in which NAME stands for a name of the house's choice."""
    for name, field in model.model_fields.items():
        is_by_name = get_origin(field.annotation) is dict
        for part in (field.annotation, *get_args(field.annotation)):
            if get_origin(part) or not isinstance(part, type):
                continue
            if issubclass(part, Section):
                yield f"{prefix}{name}{'.NAME' if is_by_name else ''}", part
            elif issubclass(part, BaseModel):
                yield from tables_in(part, f"{name}.")


def tables_under(rulebook: Rulebook, heading: str) -> list[Any]:
    found = rulebook.parameter(heading.removesuffix(".NAME"))
    return list(found.values()) if isinstance(found, dict) else [found] if found else []


def keys_of(section: type[Section], uses: dict[str, list[Any]], skip: Iterable[str]) -> list[str]:
    """`uses` has each shipped rulebook's tables of this kind."""
    rows = []
    for key, field in section.model_fields.items():
        if key not in skip:
            users = [name for name, own in uses.items() if any(getattr(each, key) != field.default for each in own)]
            meaning = ". ".join(filter(None, (field.description or PLAIN_PARAMETERS.get(key), choices_of(field))))
            rows.append((f"`{key}`", default_in_toml(field), meaning, ", ".join(users)))
    return table(("Key", "Default", "Meaning", "Set by"), rows)


def choices_of(field: FieldInfo) -> str:
    for part in (field.annotation, *get_args(field.annotation)):
        if get_origin(part) is Literal:
            return "Choose from " + ", ".join(f"`{choice}`" for choice in get_args(part))
    return ""


def default_in_toml(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if isinstance(field.default, bool):
        return f"`{str(field.default).lower()}`"
    if field.default in (None, (), {}):
        return ""
    return f"`{list(field.default) if isinstance(field.default, tuple) else field.default}`"


def pages() -> dict[Path, str]:
    return {
        FOLDER / f"{page.__name__}.md": "\n".join([GENERATED, f"# {page.__name__.capitalize()}\n", *page()])
        for page in (commands, views, events, refusals, corrections, parameters)
    }


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
