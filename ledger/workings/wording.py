"""Putting a working into words."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple, Self

from msgspec import Struct, convert

from ledger.events.working import Figure, Working
from ledger.money import show
from ledger.values import plain


class MethodWords(Struct, frozen=True):
    """How a method of a working is put in words."""

    sentence: str
    step: str = "{step}"


class FigureWords(Struct, frozen=True):
    """How a figure of a working is labelled and shown."""

    label: str
    value: str = "{money}"
    joint: str = ""


class Phrase(NamedTuple):
    """One or more figures, as a person reads them. `figure` is the first of them."""

    label: str
    value: str
    figure: Figure


class Wording(Struct, frozen=True):
    """Templates by key. A key without one is spelled as it is, so a working can always be read."""

    methods: dict[str, MethodWords]
    riders: dict[str, str]
    inputs: dict[str, FigureWords]
    details: dict[str, FigureWords]

    @classmethod
    def read(cls, path: Path) -> Self:
        return convert(tomllib.loads(path.read_text(encoding="utf-8")), cls)

    def step(self, working: Working) -> str:
        return self._method(working.key).step.format(step=working.step, name=working.about)

    def method(self, working: Working) -> str:
        number = "" if working.parameter is None else plain(working.parameter)
        sentence = self._method(working.key).sentence.format(number=number)
        return " ".join([sentence, *(self.riders.get(rider, _spelled(rider)) for rider in working.riders)])

    def phrases(self, figures: Iterable[Figure]) -> list[Phrase]:
        found: dict[str, Phrase] = {}
        for figure in figures:
            parts = _placeholders(figure)
            words = self.inputs.get(figure.key) or self.details.get(figure.key)
            if words is None:
                label = _spelled(figure.key)
                value = ", ".join(filter(None, (parts[name] for name in _VALUES)))
            else:
                label = words.label.format_map(parts)
                value = words.value.format_map(parts)
            if words and words.joint and label in found:
                found[label] = found[label]._replace(value=found[label].value + words.joint + value)
            else:
                found[label] = Phrase(label, value, figure)
        return list(found.values())

    def _method(self, key: str) -> MethodWords:
        return self.methods.get(key) or MethodWords(_spelled(key).replace("{", "{{").replace("}", "}}"))


@cache
def todays_wording() -> Wording:
    return Wording.read(Path(__file__).with_name("wording.toml"))


_VALUES = ("name", "service", "money", "number", "count", "out_of", "first", "last")


def _spelled(key: str) -> str:
    return key.replace("-", " ")


def _placeholders(figure: Figure) -> dict[str, str]:
    """What a template may name. `number`, `exact` and `grouped` are three spellings of the same field."""
    number = figure.number
    return {
        "name": figure.name,
        "service": figure.service,
        "currency": figure.currency,
        "money": "" if figure.amount is None else show(figure.amount, figure.currency),
        "number": "" if number is None else plain(number),
        "exact": _text(number),
        "grouped": "" if number is None else f"{number:,f}",
        "count": _text(figure.count),
        "out_of": _text(figure.out_of),
        "first": _text(figure.first),
        "last": _text(figure.last),
    }


def _text(value: object) -> str:
    return "" if value is None else str(value)
