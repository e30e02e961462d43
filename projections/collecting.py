"""Sums that fall due together, and how far their payment has come."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.derived.deadlines import current_obligations, is_overdue, on_its_day
from ledger.events.obligations import ObligationKind
from ledger.instants import instant
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.records.obligations import Obligation, outstanding
from ledger.state import State
from ledger.values import HOUSE
from projections.settled import with_settled, with_settled_of

_PLURALS = {
    ObligationKind.CAPITAL_REFILL: "refill of the house's capital",
    ObligationKind.REDISTRIBUTION: "shares of recoveries",
    ObligationKind.REPLENISHMENT: "replenishment",
    ObligationKind.TRANSITION_FUNDING: "transition funding",
    ObligationKind.TRANSITION_INTEREST: "transition interest",
    ObligationKind.INTEREST: "interest",
}


class CollectionKey(NamedTuple):
    due: date
    kind: ObligationKind
    cause: str
    service: ServiceName
    currency: CurrencyCode


@dataclass(frozen=True, slots=True)
class SumsDue:
    """`obligations` has the unpaid first, and among them the largest."""

    key: CollectionKey
    obligations: list[Obligation]

    @property
    def parties(self) -> set[Party]:
        return {each.party for each in self.obligations}

    @property
    def paid(self) -> int:
        """How many parties have nothing left open."""
        return len(self.parties - {each.party for each in self.obligations if each.outstanding})

    @property
    def amount(self) -> int:
        return sum(each.amount for each in self.obligations)

    @property
    def outstanding(self) -> int:
        return outstanding(self.obligations)

    @property
    def name(self) -> str:
        kind = self.key.kind
        words = _PLURALS.get(kind, f"{kind.replace('-', ' ')}s")
        return f"{words} in {self.key.service}" if self.key.service else words

    @property
    def progress(self) -> str:
        have = "has" if self.paid == 1 else "have"
        return f"{self.paid:,} of {len(self.parties):,} {have} {'paid' if self.key.kind.to_house else 'been paid'}"

    def status(self, state: State) -> str:
        if not self.outstanding:
            return "settled"
        return "overdue" if any(each.outstanding and is_overdue(state, each) for each in self.obligations) else "open"


def sums_due(history: History, since: date) -> list[SumsDue]:
    """All that is open or was settled from that day on, soonest first. A sum that was cut to nothing is no call."""
    return _sums_in(with_settled(history, instant(since, history.rulebook.zone)))


def sums_caused_by(history: History, defaulters: Collection[Party]) -> list[SumsDue]:
    """As `sums_due`, for all that these defaults have given rise to."""
    return [each for each in _sums_in(with_settled_of(history, defaulters)) if each.key.cause in defaulters]


def _sums_in(state: State) -> list[SumsDue]:
    every = (*current_obligations(state), *(on_its_day(state, each) for each in state.archive or ()))
    groups: dict[CollectionKey, list[Obligation]] = {}
    for each in sorted(every, key=lambda each: (-each.outstanding, each.party, each.id)):
        if each.amount:
            key = CollectionKey(each.due, each.kind, each.cause, each.service, each.currency)
            groups.setdefault(key, []).append(each)
    found = (SumsDue(key, obligations) for key, obligations in groups.items())
    return sorted(found, key=lambda each: (each.key.due, each.parties == {HOUSE}, each.key))


def under_way(history: History, defaulters: Iterable[Party]) -> list[SumsDue]:
    """Those that are still open, and after them the settled ones of these defaults. A default's come first."""
    state = history.state
    causes = set(defaulters)
    days = [each.raised for each in current_obligations(state) if each.outstanding]
    days += [state.defaults[name].day for name in causes]
    found = sums_due(history, min(days)) if days else []
    wanted = (each for each in found if each.outstanding or each.key.cause in causes)
    return sorted(wanted, key=lambda each: (not each.outstanding, each.key.cause not in causes))
