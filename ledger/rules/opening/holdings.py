"""What each party held when the book began, and how much of it was ring-fenced."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.commands.opening import BringForward, BringForwardAsset, BringForwardFence
from ledger.derived.interim import defaulters_on, open_window
from ledger.derived.valuation import held, stale, terms
from ledger.events import Event
from ledger.events.opening import AssetBroughtForward, BalanceBroughtForward, FenceBroughtForward
from ledger.keys import UNFENCED, Fence, Party, period_fence
from ledger.money import show, to_minor
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Source, Until
from ledger.rules.deciding import Occasion, decides
from ledger.rules.fund.contributions import contribution_of, tranche_of
from ledger.rules.fund.eligibility import not_eligible
from ledger.rules.fund.liquidation import refuse_stale
from ledger.rules.lookups import market_named, one_of, paid_in, provided
from ledger.rules.opening.guards import given_twice, old_default, still_opening
from ledger.rules.payments.insurance import PROCEEDS
from ledger.values import CONTRIBUTION, HOUSE, INSURER


def account_named(state: State, party: Party, service: str | None, tranche: str | None) -> Account:
    """A contribution, a tranche of the house's capital, or the insurance proceeds in hand."""
    rulebook = state.rulebook
    if tranche and tranche != CONTRIBUTION:
        if party != HOUSE:
            message = f"only {HOUSE} has tranches; leave it out for the contribution of {party}"
            raise Refusal("tranche-does-not-fit", message, field="tranche")
        return tranche_of(state, tranche, service)
    if party == HOUSE and not rulebook.membership.house_contributes:
        message = f"the house's money is in a tranche; give one of {one_of(rulebook.tranches)}"
        raise Refusal("tranche-does-not-fit", message, field="tranche")
    if service is None:
        message = f"a contribution belongs to a service; give one of {one_of(rulebook.services)}"
        raise Refusal("field-is-invalid", message, field="service")
    if party == INSURER:
        provided(state, rulebook.fed_by(Source.PROCEEDS), "insurance proceeds")
        unused = Account(INSURER, service, PROCEEDS, market_named(state, service).currency)
        return state.accounts.get(unused.key, unused)
    return contribution_of(state, party, service)


@decides(BringForward)
def _balance(state: State, command: BringForward, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    account = account_named(state, command.member, command.service, command.tranche)
    if account.tranche == CONTRIBUTION:
        if command.required is not None:
            message = "required is the size of a house tranche; a requirement is given with bring-forward-member"
            raise Refusal("field-is-invalid", message, field="required")
        if command.currency and command.currency != account.currency:
            yield _other_asset(state, account, command.currency, command.amount, "currency")
            return
    currency = account.currency
    if account.cash:
        raise given_twice(f"{account.party} already has {show(account.cash, currency)} in {_called(account)}")
    yield BalanceBroughtForward(
        party=account.party,
        service=account.service,
        tranche=account.tranche,
        currency=currency,
        amount=paid_in(command.amount, command.currency, currency),
        size=to_minor(command.required or Decimal(0), currency, "required"),
    )


@decides(BringForwardAsset)
def _asset(state: State, command: BringForwardAsset, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    account = contribution_of(state, command.member, command.service)
    if command.asset == account.currency:
        message = f"cash in {account.currency}, the service's own currency, is entered with bring-forward"
        raise Refusal("field-is-invalid", message, field="asset")
    yield _other_asset(state, account, command.asset, command.amount, "asset")


def _other_asset(state: State, account: Account, asset: str, given: Decimal, field: str) -> AssetBroughtForward:
    """An asset that has been delisted is still held. Any price and rates will do, however old."""
    listed = terms(state, asset)
    if listed is None or (field == "currency" and listed.currency != asset):
        raise not_eligible(state, asset, field)
    if asset in account.assets:
        raise given_twice(f"{account.party} already holds {asset} in {account.service}", field)
    refuse_stale(state, (each for each in stale(state, account, [asset]) if not each.day))
    return AssetBroughtForward(
        party=account.party,
        service=account.service,
        asset=asset,
        asset_currency=listed.currency,
        quantity=to_minor(given, listed.currency),
    )


@decides(BringForwardFence)
def _fence(state: State, command: BringForwardFence, occasion: Occasion) -> Iterator[Event]:
    still_opening(state)
    account = account_named(state, command.member, command.service, command.tranche)
    currency = account.currency
    clause = (state.rulebook.replenishment or state.rulebook.losses).clause
    if not (fence := _fence_for(state, account, old_default(state, command.defaulter).defaulter)):
        message = (
            f"on {state.today}, money that was paid into {_called(account)} after the default of {command.defaulter} "
            "ranks like any other; leave this row out"
        )
        raise Refusal("nothing-is-fenced", message, clause=clause, field="defaulter")
    amount = to_minor(command.amount, currency)
    if amount > (free := held(state, account) - sum(account.lots.values())):
        message = (
            f"{show(amount, currency)} is more than the {show(free, currency)} that {account.party} holds unfenced "
            f"in {_called(account)}; its holdings come first"
        )
        raise Refusal("fence-exceeds-holding", message, clause=clause, field="amount")
    yield FenceBroughtForward(
        party=account.party,
        service=account.service,
        tranche=account.tranche,
        currency=currency,
        amount=amount,
        fence=fence,
    )


def _fence_for(state: State, account: Account, defaulter: Party) -> Fence:
    """A fence that only keeps money from the old default itself has nothing left to do."""
    if (fencing := state.rulebook.fencing) is None:
        return UNFENCED
    until = fencing.contributions if account.tranche == CONTRIBUTION else fencing.capital
    if until is Until.WINDOW_CLOSES:
        return open_window(state, account.service)
    is_open = until is Until.PERIOD_ENDS and defaulter in defaulters_on(state.periods, account.service, state.today)
    return period_fence(defaulter) if is_open else UNFENCED


def _called(account: Account) -> str:
    return account.service if account.tranche == CONTRIBUTION else f"{account.service} {account.tranche}".strip()
