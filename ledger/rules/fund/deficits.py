"""Calling on members whose collateral has lost value."""

from collections.abc import Iterator

from ledger.commands.collateral import CallDeficit
from ledger.derived.demands import deficit
from ledger.derived.standing import replenishes, usable
from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.events.working import Figure, Working
from ledger.keys import ByParty
from ledger.records.fund import State
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.liquidation import valued_today
from ledger.rules.lookups import account_of, not_in_default, provided, service_named
from ledger.rules.obligations import demand
from ledger.workings import figures, methods


@decides(CallDeficit)
def _call_deficit(state: State, command: CallDeficit, occasion: Occasion) -> Iterator[Event]:
    service = command.service
    currency = service_named(state, command.service).currency
    rules = provided(state, state.rulebook.collateral, "deficit calls")
    provided(state, rules.deficit_days is not None, "deficit calls")
    clause = rules.cite("deficit_days")
    due = state.business_days_on(rules.deficit_days or 0)
    if command.member:
        not_in_default(state, command.member, clause)
    calls: ByParty[int] = {}
    details: ByParty[tuple[Figure, ...]] = {}
    for account in [account_of(state, command.member, service)] if command.member else state.contributions(service):
        if not replenishes(state, account):
            continue
        valued_today(state, account)
        if amount := deficit(state, account):
            calls[account.party] = amount
            details[account.party] = (
                figures.REQUIREMENT(account.required, currency),
                figures.USABLE(usable(state, account), currency),
            )
            yield demand(
                occasion, ObligationKind.DEFICIT, account.party, service, currency, amount, due=due, clause=clause
            )
    yield Working(
        key=methods.DEFICIT,
        subject="call",
        step="deficit",
        clause=clause,
        service=service,
        currency=currency,
        results=calls,
        details=details,
    )
