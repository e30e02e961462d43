"""Cash and other assets into the fund from members and the house, and the house's money out again."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from ledger.commands.collateral import DepositAsset
from ledger.commands.contributions import CapitalAmount, Contribute, FundCapital, WithdrawCapital
from ledger.derived.deadlines import gaps_to_meet
from ledger.derived.demands import DEMANDS
from ledger.derived.valuation import stale, terms, value
from ledger.events import Event
from ledger.events.collateral import AssetDeposited
from ledger.events.contributions import Deposited, Withdrawn
from ledger.events.last_resort import CashCallPaid
from ledger.events.obligations import ObligationKind
from ledger.keys import ByFence, CurrencyCode, ServiceName, TrancheName, account_key
from ledger.money import show, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.obligations import Obligation, outstanding, parts
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.eligibility import not_eligible
from ledger.rules.fund.liquidation import refuse_stale
from ledger.rules.fund.replenishment import fence_for, replaced_unasked
from ledger.rules.lookups import account_of, one_of, paid_in, service_named
from ledger.rules.obligations import meet
from ledger.rules.quoting import quoted_first
from ledger.values import CONTRIBUTION, HOUSE

_CALLS = (ObligationKind.REPLENISHMENT, ObligationKind.CASH_CALL, ObligationKind.TRANSITION_FUNDING)


@decides(Contribute)
def _contribute(state: State, command: Contribute, occasion: Occasion) -> Iterator[Event]:
    account = contribution_of(state, command.member, command.service)
    if command.target:
        amount = paid_in(command.amount, command.currency, account.currency)
        return deposit(state, account, amount, _calls_quoting(state, occasion, account, command.target))
    return _post(state, account, command.currency or account.currency, command.amount, "currency")


def _calls_quoting(state: State, occasion: Occasion, account: Account, target: str) -> list[Obligation]:
    """A demand that is quoted is answered as a call is, unless the money would go to it anyway."""
    calls = calls_on(state, account, *_CALLS)
    demands = sorted(calls_on(state, account, *DEMANDS), key=lambda demand: demand.due)
    usual = [*calls, *demands, *gaps_to_meet(state, [account])]
    ordered = quoted_first(state, occasion, target, usual)
    return [each for each in ordered if each in calls or (each in demands and each.id == target and ordered != usual)]


@decides(DepositAsset)
def _deposit_asset(state: State, command: DepositAsset, occasion: Occasion) -> Iterator[Event]:
    return _post(state, contribution_of(state, command.member, command.service), command.asset, command.amount, "asset")


def contribution_of(state: State, name: str, service: ServiceName) -> Account:
    if name == HOUSE and state.rulebook.membership.house_contributes:
        return _account(state, service, CONTRIBUTION, service_named(state, service).currency)
    return account_of(state, name, service)


def _post(state: State, account: Account, asset: str, given: Decimal, field: str) -> Iterator[Event]:
    if asset != account.currency:
        return _post_asset(state, account, asset, given, field)
    return deposit(state, account, to_minor(given, asset), calls_on(state, account, *_CALLS))


def _post_asset(state: State, account: Account, asset: str, given: Decimal, field: str) -> Iterator[Event]:
    """An asset's value is fixed only where it replenishes, so only then must its price and rates be current."""
    listed = terms(state, asset)
    if listed is None or not listed.eligible or (field == "currency" and listed.currency != asset):
        raise not_eligible(state, asset, field)
    quantity = to_minor(given, listed.currency)
    calls = calls_on(state, account, ObligationKind.REPLENISHMENT)
    replenishes = calls or replaced_unasked(state, account, account.required)
    refuse_stale(state, (each for each in stale(state, account, [asset]) if replenishes or not each.day))
    worth = value(state, account, asset, quantity) if replenishes else 0
    lots: ByFence[int] = {}
    for call, part in parts(calls, worth):
        if fence := fence_for(state, call):
            lots[fence] = lots.get(fence, 0) + part
    for fence, part in replaced_unasked(state, account, worth - outstanding(calls)).items():
        lots[fence] = lots.get(fence, 0) + part
    yield from meet(calls, worth)
    yield AssetDeposited(
        party=account.party,
        service=account.service,
        asset=asset,
        asset_currency=listed.currency,
        quantity=quantity,
        lots=lots,
    )


@decides(FundCapital)
def _fund_capital(state: State, command: FundCapital, occasion: Occasion) -> Iterator[Event]:
    account = tranche_named(state, command)
    amount = paid_in(command.amount, command.currency, account.currency)
    calls = calls_on(state, account, ObligationKind.CAPITAL_REFILL, ObligationKind.CASH_CALL)
    return deposit(state, account, amount, quoted_first(state, occasion, command.target, calls))


@decides(WithdrawCapital)
def _withdraw_capital(state: State, command: WithdrawCapital, occasion: Occasion) -> Iterator[Event]:
    account = tranche_named(state, command)
    amount = paid_in(command.amount, command.currency, account.currency)
    currency = account.currency
    clause = state.rulebook.tranches[command.tranche].clause
    if waiting := [name for name, default in state.defaults.items() if default.pending]:
        message = f"the loss of {one_of(waiting)} is waiting to be realised"
        raise Refusal("capital-is-needed", message, clause=clause, field="amount")
    if amount > account.cash:
        message = f"{show(amount, currency)} is more than the {show(account.cash, currency)} in {command.tranche}"
        raise Refusal("withdrawal-exceeds-capital", message, clause=clause, field="amount")
    yield Withdrawn(party=HOUSE, service=account.service, tranche=account.tranche, currency=currency, amount=amount)


def deposit(state: State, account: Account, amount: int, calls: list[Obligation]) -> Iterator[Event]:
    """Cash answers `calls` first, and carries the fence of each. The rest has none, unless it replaces a draw."""
    lots: ByFence[int] = {}
    for call, part in parts(calls, amount):
        fence = fence_for(state, call)
        lots[fence] = lots.get(fence, 0) + part
        if call.kind == ObligationKind.CASH_CALL:
            yield CashCallPaid(
                defaulter=call.cause, service=call.service, party=call.party, tranche=call.tranche, amount=part
            )
    yield from meet(calls, amount)
    deposited = partial(
        Deposited, party=account.party, service=account.service, tranche=account.tranche, currency=account.currency
    )
    for fence, part in lots.items():
        yield deposited(amount=part, fence=fence, refill=True)
    rest = amount - sum(lots.values())
    for fence, part in replaced_unasked(state, account, rest).items():
        rest -= part
        yield deposited(amount=part, fence=fence)
    if rest:
        yield deposited(amount=rest)


def calls_on(state: State, account: Account, *kinds: ObligationKind) -> list[Obligation]:
    """The open calls that a deposit answers: kind by kind, oldest first."""
    if not (owed := state.owed(account.party, *kinds, service=account.service)):
        return owed
    return [call for kind in kinds for call in owed if call.kind == kind and call.tranche == account.tranche]


def tranche_named(state: State, command: CapitalAmount) -> Account:
    return tranche_of(state, command.tranche, command.service)


def tranche_of(state: State, name: TrancheName, given: ServiceName | None) -> Account:
    rulebook = state.rulebook
    if name not in rulebook.tranches:
        message = f"there is no tranche {name!r}; the rulebook has {one_of(rulebook.tranches)}"
        raise Refusal("tranche-is-unknown", message, field="tranche")
    tranche = rulebook.tranches[name]
    if tranche.currency:
        if given:
            message = f"all services share {name}, so give none"
            raise Refusal("tranche-is-shared", message, clause=tranche.clause, field="service")
        return _account(state, "", name, tranche.currency)
    service = given or (rulebook.markets[0] if len(rulebook.markets) == 1 else None)
    if service is None:
        message = f"each service has its own {name}; give one of {one_of(rulebook.markets)}"
        raise Refusal("tranche-needs-a-service", message, clause=tranche.clause, field="service")
    return _account(state, service, name, service_named(state, service).currency)


def _account(state: State, service: ServiceName, tranche: TrancheName, currency: CurrencyCode) -> Account:
    """An account of the house, which comes into being with its first deposit."""
    return state.accounts.get(account_key(HOUSE, service, tranche)) or Account(HOUSE, service, tranche, currency)
