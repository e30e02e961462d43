from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from pydantic import BaseModel

from ledger import History
from ledger.rulebook.layers import BaseLayer
from ledger.rulebook.schema import Rulebook
from ledger.rulebook.section import NOTES, Section
from ledger.values import plain
from projections.declaration import FUND, Filters, Note, declare


class Parameter(NamedTuple):
    """One parameter of the rulebook.

    Columns:
        table: The table of the rulebook that holds it.
        parameter: Its name. The key by which to amend it is the table, a full stop and this name.
        value: The value in force.
        assumed: Whether the value is an assumption, which the rulebook's text does not give.
        meaning: What the parameter does.
    """

    table: str
    parameter: str
    value: str
    clause: str
    assumed: bool
    meaning: str


@declare(Parameter, group=FUND, sections=("table",), extras=("meaning",), parties=(), ignores=("member", "service"))
def parameters(history: History, options: Filters) -> Iterator[Parameter | Note]:
    """The rulebook in force: the waterfall and every parameter, with its clause and whether it is assumed."""
    state = history.state
    yield from parameters_of(state.rulebook)
    for edition in state.editions[1:]:
        when = f"{edition.effective.astimezone(state.rulebook.zone):%Y-%m-%d %H:%M}"
        changes = "; ".join(f"{key}={value}" for key, value in edition.settings.items())
        yield Note(f"{'Amended' if edition.effective <= state.now else 'To be amended'} from {when}: {changes}")


def parameters_of(rulebook: Rulebook) -> Iterator[Parameter]:
    return _walk("", rulebook)


def _walk(path: str, value: object) -> Iterator[Parameter]:
    if isinstance(value, BaseModel):
        fields = {name: getattr(value, name) for name in type(value).model_fields if name not in (*NOTES, "name")}
        if isinstance(value, Section):
            for name, each in fields.items():
                # What is left unset says nothing about this rulebook, unless a clause says so.
                field = type(value).model_fields[name]
                unset = not each and each == field.default and name not in value.clauses
                if each is not None and not unset and not _has_tables(each):
                    meaning = field.description or ""
                    yield Parameter(path, name, _spelled(each), value.cite(name), value.assumes(name), meaning)
        value = fields
    if isinstance(value, Mapping):
        for name, each in value.items():
            yield from _walk(f"{path}.{name}".lstrip("."), each)
    elif isinstance(value, tuple):
        for index, each in enumerate(value):
            if isinstance(each, BaseModel):
                yield from _walk(f"{path}.{each.name if isinstance(each, BaseLayer) else index}", each)


def _has_tables(value: object) -> bool:
    members = value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else (value,)
    return any(isinstance(each, BaseModel) for each in members)


def _spelled(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{Decimal(plain(value)):,f}"
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_spelled(each)}" for name, each in value.items())
    if isinstance(value, tuple) and len(value) > 50:
        return f"{len(value):,} days"
    if isinstance(value, tuple):
        return (", then " if value and isinstance(value[0], tuple) else ", ").join(map(_spelled, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
