from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from ledger import History
from ledger.derived.defaults import awaited
from ledger.derived.standing import stands
from ledger.events.obligations import ObligationKind
from ledger.keys import ByParty
from ledger.money import to_decimal
from ledger.records.accounts import Account
from ledger.records.obligations import outstanding
from ledger.rules.waterfall.liability import MemberLiability, ServiceLiabilities, liabilities_in
from ledger.rules.waterfall.what_if import WhatIf
from ledger.state import State
from ledger.values import CONTRIBUTION
from projections.declaration import FUND, Caveat, Filters, Money, Note, declare
from projections.hypothetical import caveats, what_if_in


class Liability(NamedTuple):
    """One member's greatest further loss in one service.

    Columns:
        prefunded: What it holds in the fund, at market value and less overdue releases.
        guarantee: What a loss without end would call from it beyond that, as a guarantee, assessment, pledge or loss
            share. Empty if a missing cap or rate leaves that unknown.
        replenishment: What it could still be called on to replenish in the open interim period, or else in the next, at
            the highest percentage allowed. Where the rulebook has no cap for a period, it is one requirement.
        total: Those three together. Where a guarantee ends the duty to replenish, only the larger of the two counts.
        owed: Calls that are already made or allocated, and not yet paid. They are not in the total.
    """

    party: str
    service: str
    currency: str
    prefunded: Money
    guarantee: Money | None
    replenishment: Money
    total: Money | None
    owed: Money


@declare(
    Liability,
    group=FUND,
    sections=("service", "currency"),
    totals=("prefunded", "guarantee", "replenishment", "total", "owed"),
    extras=("owed",),
)
def liability(history: History, options: Filters) -> Iterator[Liability | Note]:
    """The most that each member could still lose through others' defaults, beside the calls that it already owes."""
    state = history.state
    what_if = cache(partial(what_if_in, history))
    yield from history.shared("caveats", lambda: list(caveats(what_if(), state)))
    if (rules := state.rulebook.replenishment) and not rules.within_period:
        yield Caveat("This rulebook sets no limit over several defaults; guarantee and replenishment are for one.")
    if rules and (rules.max_percent or 0) > 100:
        yield Caveat("The guarantee is at today's requirement. It rises if a replenishment raises the requirement.")
    if rules and rules.ended_by_guarantee:
        yield Caveat("A replenishment lowers the guarantee, and a guarantee ends it, so the total counts the larger.")
    funded = history.shared("funded services", lambda: _funded(state))
    for service in (s for s in state.rulebook.services if options.service in (None, s) and s in funded):
        found = history.shared(("liabilities", service), partial(_in, what_if, service))
        if unknown := found.unknown:
            lack = f"The guarantee in {service} is not known"
            yield Caveat(f"{lack}: {unknown.message}.", f"{lack}; the clearing house can tell you why.")
        answering_for = history.shared(("leavers", service), partial(_leavers, state, found.survivors))
        for party, earlier in answering_for.items():
            if earlier:
                left = f"{party} has left, but what it holds in {service} answers for {', '.join(earlier)}."
                yield Caveat(left) if party == options.member else Note(left)
        for party in found.survivors.keys() & {options.member} if options.member else found.survivors:
            yield _row(state, found.of(party))


def _funded(state: State) -> set[str]:
    return {account.service for account in state.accounts.values() if account.tranche == CONTRIBUTION}


def _leavers(state: State, survivors: ByParty[Account]) -> dict[str, list[str]]:
    """For each that has left, the defaults for which its contribution still answers."""
    return {party: list(awaited(state, account)) for party, account in survivors.items() if not stands(state, account)}


def _in(what_if: Callable[[], WhatIf], service: str) -> ServiceLiabilities:
    return liabilities_in(what_if(), service)


def _row(state: State, most: MemberLiability) -> Liability:
    party = most.account.party
    service = most.account.service
    currency = most.account.currency
    calls = state.owed(party, *(kind for kind in ObligationKind if kind.to_house), service=service)
    uncalled = sum(default.uncalled.get(service, {}).get(party, 0) for default in state.defaults.values())
    return Liability(
        party,
        service,
        currency,
        prefunded=to_decimal(most.prefunded, currency),
        guarantee=None if most.unfunded is None else to_decimal(most.unfunded, currency),
        replenishment=to_decimal(most.replenishment, currency),
        total=None if most.total is None else to_decimal(most.total, currency),
        owed=to_decimal(uncalled + outstanding(calls), currency),
    )
