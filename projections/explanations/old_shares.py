"""Shares in a default from before the book began. They were given, and not worked out, so they have no working."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger import Entry
from ledger.events.opening import OldSharePassed, ShareBroughtForward
from ledger.keys import CurrencyCode, LayerOfDefault, Party
from ledger.money import show
from ledger.rulebook.layers import HOUSE_PAYMENT
from ledger.values import HOUSE
from projections.explanations.explanation import Explanation, Line

_BORNE = "borne before the book began"
_LEFT = "of that, still to get back then"
_PASSED = "passed to the house since"
_TAKEN_OVER = "paid or written off by the house since"


class _OldFigure(NamedTuple):
    entry: int
    label: str
    currency: CurrencyCode
    amount: int


class OldShares:
    """Those of one party, or without one the totals of each layer."""

    def __init__(self, party: Party) -> None:
        self._party = party
        self._figures: dict[LayerOfDefault, list[_OldFigure]] = {}

    def see(self, entry: Entry) -> None:
        for event in entry.events:
            if isinstance(event, ShareBroughtForward):
                self._note(entry, event, event.party, event.layer, {_BORNE: event.borne, _LEFT: event.amount})
            elif isinstance(event, OldSharePassed):
                self._note(entry, event, event.party, event.layer, {_PASSED: event.amount})
                self._note(entry, event, HOUSE, HOUSE_PAYMENT, {_TAKEN_OVER: event.amount})

    def _note(
        self, entry: Entry, event: ShareBroughtForward | OldSharePassed, party: Party, layer: str, sums: dict[str, int]
    ) -> None:
        if self._party in ("", party):
            figures = self._figures.setdefault(LayerOfDefault(event.defaulter, event.service, layer), [])
            figures += (_OldFigure(entry.number, label, event.currency, amount) for label, amount in sums.items())

    def explanations(self) -> Iterator[Explanation]:
        for (defaulter, service, layer), figures in self._figures.items():
            totals: dict[str, int] = {}
            for figure in figures:
                totals[figure.label] = totals.get(figure.label, 0) + figure.amount
            lines: list[Line] = [(label, show(total, figures[0].currency)) for label, total in totals.items()]
            entries = sorted({figure.entry for figure in figures})
            yield Explanation("share", layer, "", service, defaulter, self._party, entries[-1], lines, entries)
