"""Revision 1 stores its workings in words. They are written so for a book at that revision, and read back as typed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import cycle
from pathlib import Path
from typing import Any

from ledger.events import Event
from ledger.events.working import Figure, WordedWorking, Working
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import as_recorded
from ledger.workings.wording import FigureWords, Wording

UNRECOGNISED = "unrecognised"  # the key of words that revision 1 never wrote; only staff can read them
_NUMBER = r"-?[0-9][0-9,]{0,99}(?:\.[0-9]{1,40})?(?:E-[0-9]{1,2})?"
_PATTERNS = {
    "name": ".+",
    "step": ".+?",
    "service": "[a-z0-9-]+",
    "currency": "[A-Z]{3}",
    "money": f"[A-Z]{{3}} {_NUMBER}",
    **dict.fromkeys(("number", "exact", "grouped"), _NUMBER),
    **dict.fromkeys(("count", "out_of"), "-?[0-9]{1,99}"),
    **dict.fromkeys(("first", "last"), "[0-9]{4}-[0-9]{2}-[0-9]{2}"),
}


@cache
def _wording() -> Wording:
    return Wording.read(Path(__file__).with_name("worded.toml"))


@as_recorded.before(2)
def _in_words(state: State, events: list[Event]) -> list[Event]:
    return in_words(events)


def in_words(events: Iterable[Event]) -> list[Event]:
    """The events as revision 1 stores them. A working or a figure that it did not have is left out."""
    stored: list[Event] = []
    for event in events:
        if not isinstance(event, Working):
            stored.append(event)
        elif event.key in _wording().methods:
            stored.append(_worded(event))
    return stored


def workings_in(events: Iterable[Event]) -> Iterator[Working]:
    """The workings among the events, in whichever form they are stored."""
    for event in events:
        if isinstance(event, Working):
            yield event
        elif isinstance(event, WordedWorking):
            yield _typed(event)


def _worded(working: Working) -> WordedWorking:
    wording = _wording()

    def labelled(figures: Iterable[Figure], known: Mapping[str, FigureWords]) -> dict[str, str]:
        return {phrase.label: phrase.value for phrase in wording.phrases(each for each in figures if each.key in known)}

    return WordedWorking(
        subject=working.subject,
        step=wording.step(working),
        clause=working.clause,
        currency=working.currency,
        service=working.service,
        defaulter=working.defaulter,
        method=wording.method(working),
        inputs=labelled(working.inputs, wording.inputs),
        amount=working.amount,
        weights=working.weights,
        caps=working.caps,
        results=working.results,
        details={party: labelled(own, wording.details) for party, own in working.details.items()},
    )


def _typed(worded: WordedWorking) -> Working:
    wording = _wording()
    riders = tuple(key for key, sentence in wording.riders.items() if worded.method.endswith(f" {sentence}"))
    sentence = worded.method.removesuffix(f" {wording.riders[riders[0]]}") if riders else worded.method
    key = UNRECOGNISED
    named: dict[str, str] = {}
    for candidate, words in wording.methods.items():
        if (method := _pattern(words.sentence).fullmatch(sentence)) and (
            step := _pattern(words.step).fullmatch(worded.step)
        ):
            key = candidate
            named = method.groupdict() | step.groupdict()
            break
    return Working(
        subject=worded.subject,
        step=worded.step if key == UNRECOGNISED else named.get("step", ""),
        clause=worded.clause,
        currency=worded.currency,
        service=worded.service,
        defaulter=worded.defaulter,
        key=key,
        riders=riders,
        parameter=_decimal(named["number"]) if "number" in named else None,
        about=named.get("name", ""),
        inputs=_figures(worded.inputs, wording.inputs),
        amount=worded.amount,
        weights=worded.weights,
        caps=worded.caps,
        results=worded.results,
        details={party: _figures(own, wording.details) for party, own in worded.details.items()},
    )


def _figures(labelled: Mapping[str, str], known: Mapping[str, FigureWords]) -> tuple[Figure, ...]:
    figures = []
    for label, text in labelled.items():
        candidates = {key: words for key, words in known.items() if _pattern(words.label).fullmatch(label)}
        joint = next((words.joint for words in candidates.values()), "")
        for value in text.split(joint) if joint else [text]:
            figures.append(_figure(label, value, candidates))
    return tuple(figures)


def _figure(label: str, value: str, candidates: Mapping[str, FigureWords]) -> Figure:
    for key, words in candidates.items():
        labelled = _pattern(words.label).fullmatch(label)
        valued = _pattern(words.value).fullmatch(value)
        if labelled and valued:
            with suppress(ValueError, Refusal):  # such as the 31st of February
                return Figure(key=key, **_fields(labelled.groupdict() | valued.groupdict()))
    return Figure(key=UNRECOGNISED, name=f"{label}: {value}")


def _fields(named: Mapping[str, str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, text in named.items():
        if name == "money":
            currency, amount = text.split(" ")
            fields |= {"currency": currency, "amount": to_minor(_decimal(amount), currency)}
        elif name in ("number", "exact", "grouped"):
            fields["number"] = _decimal(text)
        elif name in ("count", "out_of"):
            fields[name] = int(text)
        elif name in ("first", "last"):
            fields[name] = date.fromisoformat(text)
        else:
            fields[name] = text
    return fields


def _decimal(text: str) -> Decimal:
    return Decimal(text.replace(",", ""))


@cache
def _pattern(template: str) -> re.Pattern[str]:
    """What a template gives, with a named group for each placeholder."""
    pieces = re.split(r"\{(\w+)\}", template)
    is_placeholder = cycle((False, True))
    return re.compile(
        "".join(f"(?P<{piece}>{_PATTERNS[piece]})" if next(is_placeholder) else re.escape(piece) for piece in pieces)
    )
