from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ledger import History
from ledger.events.obligations import KINDS
from ledger.money import to_decimal
from ledger.rulebook.layers import CallsLayer, MembersLayer
from ledger.rules.repayments import awaited
from ledger.rules.replenishment import called
from ledger.rules.waterfall.what_if import OUTSIDER, WhatIf
from ledger.state import State
from ledger.state.accounts import Account
from ledger.state.interim import defaulters_on
from ledger.state.standing import replenishes, stands, usable
from projections.declaration import FUND, Filters, Money, Note, declare
from projections.hypothetical import caveats, spent


class Liability(NamedTuple):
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
    state, what_if = history.state, WhatIf(history.state)
    yield from caveats(what_if)
    if (rules := state.rulebook.replenishment) and not rules.within_period:
        yield Note("This rulebook sets no limit over several defaults; guarantee and replenishment are for one.")
    if rules and (rules.max_percent or 0) > 100:
        yield Note("The guarantee is at today's requirement. A replenishment that raises the one raises the other.")
    if either := bool(rules and rules.ended_by_guarantee):
        yield Note("A replenishment lowers the guarantee, and a guarantee ends it, so the total counts the larger.")
    for service in (s for s in state.rulebook.services if options.service in (None, s) and state.contributions(s)):
        unfunded = _unfunded(what_if, service) if service in state.rulebook.markets else {}
        if isinstance(unfunded, Note):
            yield unfunded
        for account in (a for a in state.contributions(service) if a.party not in state.defaults):
            party, currency = account.party, account.currency
            liable, earlier = stands(state, account), awaited(state, account)
            if earlier and not liable:
                yield Note(f"{party} has left, but what it holds in {service} answers for {', '.join(earlier)}.")
            prefunded, again = usable(state, account) if liable or earlier else 0, _replenishment(state, account)
            guarantee = None if isinstance(unfunded, Note) else unfunded.get(party, 0)
            unpaid = max(guarantee or 0, again) if either else (guarantee or 0) + again
            calls = state.owed(party, *(name for name, kind in KINDS.items() if kind.to_house), service=service)
            uncalled = sum(default.uncalled.get(service, {}).get(party, 0) for default in state.defaults.values())
            yield Liability(
                party,
                service,
                currency,
                prefunded=to_decimal(prefunded, currency),
                guarantee=None if guarantee is None else to_decimal(guarantee, currency),
                replenishment=to_decimal(again, currency),
                total=None if guarantee is None else to_decimal(prefunded + unpaid, currency),
                owed=to_decimal(uncalled + sum(call.outstanding for call in calls), currency),
            )


def _unfunded(what_if: WhatIf, service: str) -> dict[str, int] | Note:
    """What a loss without end would call from each member, beyond its collateral."""
    state, shares = what_if.state, spent(what_if, OUTSIDER, service)
    if isinstance(shares, Note):
        return Note(shares.replace(f"{service} is left out", f"The guarantee in {service} is not known"))
    calls = {layer.name for layer in state.rulebook.layers(CallsLayer)}
    notified = {x.name for x in state.rulebook.layers(MembersLayer) if x.weights == "required-at-declaration"}
    amounts: dict[str, int] = {}
    for share in (share for share in shares if share.layer in calls | notified):
        collateral = usable(state, state.account(share.party, service)) if share.layer in notified else 0
        amounts[share.party] = amounts.get(share.party, 0) + max(0, share.amount - collateral)
    return amounts


def _replenishment(state: State, account: Account) -> int:
    """What could still be called: in the open interim period, or else in the next."""
    rules = state.rulebook.replenishment
    if not rules or not replenishes(state, account):
        return 0
    causes = defaulters_on(state.periods, account.service, state.today) if rules.within_period else set()
    most = max(account.required, int(account.notified * Fraction(rules.max_percent or 100) / 100))
    return max(0, most - called(state, account, causes))
