"""Cash into the fund from members and the house, and the house's money out again."""

from collections.abc import Iterator

from ledger.commands.contributions import CapitalAmount, Contribute, FundCapital, WithdrawCapital
from ledger.events import Event
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.last_resort import CashCallPaid
from ledger.money import show
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import account_of, one_of, paid_in, service_named
from ledger.rules.obligations import meet, parts
from ledger.rules.replenishment import fence_for
from ledger.state import State
from ledger.state.accounts import Account, account_key
from ledger.state.obligations import Obligation
from ledger.values import CONTRIBUTION, HOUSE


@decides(Contribute)
def _contribute(state: State, command: Contribute, occasion: Occasion) -> Iterator[Event]:
    if command.member == HOUSE and state.rulebook.membership.house_contributes:
        account = _account(state, command.service, CONTRIBUTION, service_named(state, command.service).currency)
    else:
        account = account_of(state, command.member, command.service)
    amount = paid_in(command.amount, command.currency, account.currency)
    return deposit(state, account, amount, calls_on(state, account, "replenishment", "cash-call"))


@decides(FundCapital)
def _fund_capital(state: State, command: FundCapital, occasion: Occasion) -> Iterator[Event]:
    account = tranche_named(state, command)
    amount = paid_in(command.amount, command.currency, account.currency)
    return deposit(state, account, amount, calls_on(state, account, "capital-refill", "cash-call"))


@decides(WithdrawCapital)
def _withdraw_capital(state: State, command: WithdrawCapital, occasion: Occasion) -> Iterator[Event]:
    account = tranche_named(state, command)
    amount, currency = paid_in(command.amount, command.currency, account.currency), account.currency
    clause = state.rulebook.tranches[command.tranche].clause
    if waiting := [name for name, default in state.defaults.items() if default.pending]:
        message = f"the loss of {one_of(waiting)} is waiting to be realised"
        raise Refusal("capital-is-needed", message, clause=clause, field="amount")
    if amount > account.cash:
        message = f"{show(amount, currency)} is more than the {show(account.cash, currency)} in {command.tranche}"
        raise Refusal("withdrawal-exceeds-capital", message, clause=clause, field="amount")
    yield Withdrawn(party=HOUSE, service=account.service, tranche=account.tranche, currency=currency, amount=amount)


def deposit(state: State, account: Account, amount: int, calls: list[Obligation]) -> Iterator[Event]:
    """Cash answers `calls` first, and carries the fence of each; the rest is ordinary money."""
    lots: dict[tuple[str, bool], int] = {}
    for call, part in parts(calls, amount):
        lot = (fence_for(state, call), True)
        lots[lot] = lots.get(lot, 0) + part
        if call.kind == "cash-call":
            yield CashCallPaid(
                defaulter=call.cause, service=call.service, party=call.party, tranche=call.tranche, amount=part
            )
    if rest := amount - sum(lots.values()):
        lots["", False] = rest
    yield from meet(calls, amount)
    for (fence, refill), part in lots.items():
        yield Deposited(
            party=account.party,
            service=account.service,
            tranche=account.tranche,
            currency=account.currency,
            amount=part,
            fence=fence,
            refill=refill,
        )


def calls_on(state: State, account: Account, *kinds: str) -> list[Obligation]:
    """The open calls that a deposit answers: kind by kind, oldest first."""
    owed = (call for kind in kinds for call in state.owed(account.party, kind, service=account.service))
    return [call for call in owed if call.tranche == account.tranche]


def tranche_named(state: State, command: CapitalAmount) -> Account:
    rulebook, name = state.rulebook, command.tranche
    if name not in rulebook.tranches:
        message = f"there is no tranche {name!r}; the rulebook has {one_of(rulebook.tranches)}"
        raise Refusal("tranche-is-unknown", message, field="tranche")
    tranche = rulebook.tranches[name]
    if tranche.currency:
        if command.service:
            message = f"all services share {name}, so give none"
            raise Refusal("tranche-is-shared", message, clause=tranche.clause, field="service")
        return _account(state, "", name, tranche.currency)
    service = command.service or (rulebook.markets[0] if len(rulebook.markets) == 1 else None)
    if service is None:
        message = f"each service has its own {name}; give one of {one_of(rulebook.markets)}"
        raise Refusal("tranche-needs-a-service", message, clause=tranche.clause, field="service")
    return _account(state, service, name, service_named(state, service).currency)


def _account(state: State, service: str, tranche: str, currency: str) -> Account:
    """An account of the house, which comes into being with its first deposit."""
    return state.accounts.get(account_key(HOUSE, service, tranche)) or Account(HOUSE, service, tranche, currency)
