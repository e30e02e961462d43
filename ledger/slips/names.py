"""Keeping one thing from being recorded under two spellings."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from ledger import commands
from ledger.commands import Command
from ledger.refusals import Refusal
from ledger.slips.likeness import NameIndex, is_invisible, unlikeness
from ledger.state import State
from ledger.values import HOUSE, INSURER


class NameKind(NamedTuple):
    """`field` is where a command gives such a name."""

    noun: str
    field: str
    known: Callable[[State], Collection[str]]


def _groups(state: State) -> set[str]:
    return {details.group for details in state.details.values() if details.group}


def _scenarios(state: State) -> set[str]:
    return {name for exposures in state.exposures.values() for name in exposures.losses}


def _assets(state: State) -> set[str]:
    register = state.collateral
    eligible = state.rulebook.collateral.currencies if state.rulebook.collateral else ()
    own = (service.currency for service in state.rulebook.services.values())
    return {*register.listed, *register.prices, *register.currencies, *eligible, *own}


def _contracts(state: State) -> set[str]:
    return {name for contracts in state.contracts.values() for name in contracts}


def _baskets(state: State) -> set[str]:
    closed_out = [default.auctions for default in state.defaults.values()]
    auctioned = {auction.basket for each in closed_out for auction in each.held.values() if auction.basket}
    return auctioned | {name for each in closed_out for name in each.baskets}


def _margin_accounts(state: State) -> set[str]:
    tables = (table for each in state.settlements.values() for table in (each.flows, each.cumulative))
    return {"house", *(name for table in tables for accounts in table.values() for name in accounts)}


MEMBER = NameKind("member", "member", lambda state: state.members)
GROUP = NameKind("group", "group", _groups)
SCENARIO = NameKind("scenario", "scenario", _scenarios)
ASSET = NameKind("asset", "asset", _assets)
BANK = NameKind("bank", "bank", lambda state: state.failed_banks)
CONTRACT = NameKind("contract", "contract", _contracts)
BASKET = NameKind("basket", "basket", _baskets)
MARGIN_ACCOUNT = NameKind("margin account", "account", _margin_accounts)

# The commands that bring a name into the book. Every other command looks its names up, and refuses an unknown one.
INTRODUCED_BY: dict[type[Command], NameKind] = {
    commands.Admit: MEMBER,
    commands.BringForwardMember: MEMBER,
    commands.BringForwardShare: MEMBER,
    commands.Describe: GROUP,
    commands.RecordExposure: SCENARIO,
    commands.ListAsset: ASSET,
    commands.SetPrice: ASSET,
    commands.RecordMissedPayment: BANK,
    commands.RecordPosition: CONTRACT,
    commands.RecordAuction: BASKET,
    commands.RecordBasketLoss: BASKET,
    commands.RecordFlow: MARGIN_ACCOUNT,
}
_LOOKED_UP = {
    **{kind.field: kind for kind in INTRODUCED_BY.values()},
    **dict.fromkeys(("defaulter", "sponsor", "successor", "counterparty"), MEMBER),
}


class Newcomer(NamedTuple):
    """The first row that gives a name which the book did not have."""

    place: int
    source: str


class NewNames:
    """The names that one append brings in. One that the book has is never refused, even if it has a twin there."""

    def __init__(self) -> None:
        self._known: dict[str, set[str]] = {}  # by noun, as are the next
        self._new: dict[str, dict[str, Newcomer]] = {}

    def note(self, state: State, kind: NameKind, name: str | None, place: int, source: str) -> None:
        known = self._known.get(kind.noun)
        if known is None:
            known = self._known[kind.noun] = set(kind.known(state))
        if name and name not in known:
            known.add(name)
            self._new.setdefault(kind.noun, {})[name] = Newcomer(place, source)

    def refusals(self, state: State) -> Iterator[tuple[int, Refusal]]:
        """`state` is that after the append, so that a backdated name is also compared with those that came later."""
        for kind in dict.fromkeys(INTRODUCED_BY.values()) if self._new else ():
            if new := self._new.get(kind.noun):
                index = NameIndex(name for name in kind.known(state) if name not in new)
                for name, first in new.items():
                    if refusal := name_refusal(kind, name, index):
                        yield first.place, refusal.located(first.source)


def name_refusal(kind: NameKind, name: str, index: NameIndex) -> Refusal | None:
    """Why a name cannot stand beside those in `index`, to which it is added."""
    if is_invisible(name):
        return Refusal("field-is-invalid", f"{kind.field} holds nothing that can be seen", field=kind.field)
    if kind is MEMBER and (party := NameIndex((HOUSE, INSURER)).twin_of(name)):
        message = f"{name} looks like {party}, the name of a party that is no member"
        return Refusal("name-is-reserved", message, field=kind.field)
    if twin := index.add(name):
        message = (
            f"{name} differs only in {unlikeness(name, twin)} from the {kind.noun} {twin}; "
            f"spell it that way, or give another {kind.noun} a name that is clearly its own"
        )
        return Refusal("name-is-taken", message, field=kind.field)
    return None


def spelling_hint(state: State, command: Command, field: str) -> str:
    """For a refused field whose name the book has in another spelling."""
    kind = _LOOKED_UP.get(field)
    name = vars(command).get(field)
    if kind and name and name not in (known := kind.known(state)) and (twin := NameIndex(known).twin_of(name)):
        return f"the {kind.noun} {twin} differs from it only in {unlikeness(name, twin)}"
    return ""
