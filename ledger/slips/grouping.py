"""Amounts such as 250.000, which is 250 to some readers and 250 000 to others."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

from ledger.commands import Amend, Command
from ledger.refusals import Refusal, together
from ledger.values import plain

# In a rate, a price or a percentage, three decimals are nothing unusual.
_AMOUNTS = ("amount", "margin", "excluded", "costs", "insurer_share", "attachment", "volume", "quantity", "per")
_FINE_PARAMETER = re.compile(r"percent|rate|spread|round|multiple|cap_per|weight")
_DOUBTFUL = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")


def refuse_doubtful_points(cells: Mapping[str, object]) -> None:
    """For the cells of a row that a person has typed."""
    typed = [(field, field, str(cells.get(field) or "").strip()) for field in _AMOUNTS]
    typed += [("set", key, text) for key, text in _amounts_set(str(cells.get("set") or ""))]
    wrong = [_ambiguous(field, name, text) for field, name, text in typed if _DOUBTFUL.fullmatch(text)]
    if wrong:
        raise together(wrong)


def doubtful_points(command: Command) -> Iterator[str]:
    """For a command from a program, in which a point is always the decimal mark: how each such amount was read."""
    for field, number in vars(command).items():
        if type(number) is Decimal and field in _AMOUNTS and _DOUBTFUL.fullmatch(text := str(number)):
            yield _reading(field, text)
    if type(command) is Amend:
        yield from (_reading(key, text) for key, text in _amounts_set(command.set) if _DOUBTFUL.fullmatch(text))


def _amounts_set(settings: str) -> Iterator[tuple[str, str]]:
    """Each parameter of an amendment that may hold amounts, with each word of its value."""
    for setting in settings.split(";"):
        key, _, value = setting.partition("=")
        if not _FINE_PARAMETER.search(key):
            yield from ((key.strip(), word) for word in re.split(r"[\s{}\[\],=]+", value))


def _reading(name: str, text: str) -> str:
    return f"{name} {text} was read as {plain(Decimal(text))}, and not as {text.replace('.', '')}"


def _ambiguous(field: str, name: str, text: str) -> Refusal:
    decimal = plain(Decimal(text))
    if _DOUBTFUL.fullmatch(decimal):
        decimal += "0"
    whole = text.replace(".", "")
    message = f"in {name}, the point of {text} may part thousands or decimals; write {whole} or {decimal}"
    return Refusal("number-is-ambiguous", message, field=field)
