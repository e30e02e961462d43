"""Calling on members whose collateral has lost value."""

from collections.abc import Iterator

from ledger.commands.collateral import CallDeficit
from ledger.events import Event
from ledger.events.working import Working
from ledger.money import show
from ledger.rules.deciding import Occasion, decides
from ledger.rules.liquidation import valued_today
from ledger.rules.lookups import account_of, not_in_default, provided, service_named
from ledger.rules.obligations import demand
from ledger.rules.replenishment import called
from ledger.state import State
from ledger.state.accounts import Account
from ledger.state.interim import defaulters_on
from ledger.state.obligations import undemanded
from ledger.state.standing import replenishes, usable


def deficit(state: State, account: Account) -> int:
    """What a default of an open period took is left to a replenishment, which has its own cap and fence."""
    lacking = undemanded(state, account)
    if not lacking or not (causes := defaulters_on(state.periods, account.service, state.today)):
        return lacking
    shares = (s for r in state.rounds.values() for s in r.shares.values() if s.party == account.party)
    taken = sum(d.amount for s in shares if s.defaulter in causes for d in s.draws if d.service == account.service)
    return max(0, lacking - max(0, taken - called(state, account, causes)))


@decides(CallDeficit)
def _call_deficit(state: State, command: CallDeficit, occasion: Occasion) -> Iterator[Event]:
    service, currency = command.service, service_named(state, command.service).currency
    rules = provided(state, state.rulebook.collateral, "deficit calls")
    provided(state, rules.deficit_days is not None, "deficit calls")
    clause, due = rules.cite("deficit_days"), state.business_days_on(rules.deficit_days or 0)
    if command.member:
        not_in_default(state, command.member, clause)
    calls, details = {}, {}
    for account in [account_of(state, command.member, service)] if command.member else state.contributions(service):
        if not replenishes(state, account):
            continue
        valued_today(state, account)
        if amount := deficit(state, account):
            calls[account.party] = amount
            figures = {"requirement": account.required, "held, less overdue releases": usable(state, account)}
            details[account.party] = {label: show(figure, currency) for label, figure in figures.items()}
            yield demand(occasion, "deficit", account.party, service, currency, amount, due=due, clause=clause)
    yield Working(
        subject="call",
        step="deficit",
        clause=clause,
        service=service,
        currency=currency,
        method="The requirement, less what is held, less what is already demanded or is left to a replenishment.",
        results=calls,
        details=details,
    )
