"""The chart of accounts, from the house's side. A debit is positive."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from ledger.events import Event
from ledger.values import CONTRIBUTION, HOUSE

Name = tuple[str, ...]
E = TypeVar("E", bound=Event)
SHARED = "shared"  # stands for the empty service
EXCHANGE = ("equity", "exchange")


class Posting(NamedTuple):
    """`amount` is in minor units of `currency`."""

    account: Name
    currency: str
    amount: int


def cash(service: str) -> Name:
    return ("assets", "cash", service or SHARED)


def holding(party: str, service: str, tranche: str = CONTRIBUTION) -> Name:
    """What a party has in the fund."""
    if party == HOUSE and tranche != CONTRIBUTION:
        return ("equity", "capital", service or SHARED, tranche)
    return ("liabilities", tranche, service or SHARED, party)


def claims(party: str, service: str) -> Name:
    """What a party owes the house, net of what it is owed."""
    return ("assets", "claims", service or SHARED, party)


def clearing(*purpose: str) -> Name:
    """The other side of a movement that the house's general ledger completes, such as the cost of a close-out."""
    return ("equity", "clearing", *purpose)


def party_of(account: Name) -> str:
    """Whose account it is, or which defaulter's; empty if it is nobody's."""
    match account:
        case ("equity", "capital", *_):
            return HOUSE
        case ("liabilities", _, _, party, *_) | ("assets", "claims", _, party):
            return party
        case ("equity", "clearing", _, _, party) | ("equity", "clearing", "recoveries", party):
            return party
    return ""


def transfer(debit: Name, credit: Name, currency: str, amount: int) -> Iterator[Posting]:
    if amount:
        yield Posting(debit, currency, amount)
        yield Posting(credit, currency, -amount)


def exchange(debits: Iterable[Posting], credit: Name, currency: str, amount: int) -> Iterator[Posting]:
    """Debits, perhaps in other currencies, against one credit."""
    rest = {currency: -amount}
    for debit in debits:
        rest[debit.currency] = rest.get(debit.currency, 0) + debit.amount
        yield debit
    yield from (Posting(EXCHANGE, each, -left) for each, left in rest.items() if left)
    if amount:
        yield Posting(credit, currency, -amount)


_POSTERS: dict[type[Event], Callable[[Any], Iterable[Posting]]] = {}


def posts(kind: type[E]) -> Callable[[Callable[[E], Iterable[Posting]]], Callable[[E], Iterable[Posting]]]:
    """Declare the postings of an event. An event without such a function moves no value."""

    def register(function: Callable[[E], Iterable[Posting]]) -> Callable[[E], Iterable[Posting]]:
        _POSTERS[kind] = function
        return function

    return register


def postings_of(events: Iterable[Event]) -> list[Posting]:
    return [posting for event in events if (poster := _POSTERS.get(type(event))) for posting in poster(event)]


class TrialBalance:
    def __init__(self) -> None:
        self.balances: dict[tuple[Name, str], int] = {}

    def post(self, events: Iterable[Event], sign: int = 1) -> bool:
        """Add one entry's postings, or take them out again. Returns whether they balance in each currency."""
        sums: dict[str, int] = {}
        for account, currency, amount in postings_of(events):
            key = (account, currency)
            self.balances[key] = self.balances.get(key, 0) + sign * amount
            sums[currency] = sums.get(currency, 0) + amount
        return not any(sums.values())
