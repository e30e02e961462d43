"""Laying a non-default loss on those who bear it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from ledger.events import Event
from ledger.events.defaults import Debit
from ledger.events.obligations import ObligationKind
from ledger.events.other_losses import MEMBERS, OWN_CAPITAL, NonDefaultLossBorne
from ledger.events.working import Working
from ledger.keys import AccountKey, ByAccount, TrancheName
from ledger.money import cut_to_caps, pro_rata, spread
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.other_losses import NonDefaultLoss
from ledger.records.rounds import Share
from ledger.revising import revised
from ledger.rulebook.last_resort import NonDefaultLosses
from ledger.rules.deciding import Occasion, after
from ledger.rules.fund.refills import refill
from ledger.rules.lookups import provided
from ledger.rules.obligations import demand
from ledger.rules.rates import Rates
from ledger.values import HOUSE
from ledger.workings import figures, methods

ACCOUNT = "non-default-losses"


def rules_of(state: State) -> NonDefaultLosses:
    return provided(state, state.rulebook.last_resort.non_default_losses, "non-default losses")


def accounts_of(state: State, tranche: TrancheName) -> list[Account]:
    return [a for _, a in sorted(state.accounts.items()) if (a.party, a.tranche) == (HOUSE, tranche)]


def at_realisation(
    state: State, occasion: Occasion, shares: Sequence[Share], capital: ByAccount[int]
) -> Iterator[Event]:
    """Bear the waiting losses. `shares` is the waterfall of the defaults that are realised with them.

    `capital` is what an account has for both, where that is not what it holds.
    """
    waiting = [loss for loss in state.non_default_losses.values() if loss.unallocated]
    sharing = already_sharing(state)
    yield from (on_own_capital(state, loss, loss.unallocated) for loss in waiting if loss.ref in sharing)
    waiting = [loss for loss in waiting if loss.ref not in sharing]
    if shares and (older := realised_before(state, waiting)):
        events = list(bear(state, occasion.within("older"), older, None, (), capital))
        yield from events
        before = state
        state = after(state, events)
        capital = {key: n + state.accounts[key].cash - before.accounts[key].cash for key, n in capital.items()}
        waiting = [loss for loss in waiting if loss not in older]
    yield from bear(state, occasion, waiting, None, shares, capital)


@revised
def realised_before(state: State, losses: list[NonDefaultLoss]) -> list[NonDefaultLoss]:
    """The rise of such a loss is not simultaneous with a later default, and comes before it."""
    return [loss for loss in losses if loss.first_borne]


@revised
def already_sharing(state: State) -> set[str]:
    """Losses that were realised with a default. A rise is the house's own until that capital is shared again."""
    refs = (ref for round in state.rounds.values() for ref in round.position.simultaneous)
    return {ref for ref in refs if state.non_default_losses[ref].kind not in rules_of(state).mutualised}


def bear(
    state: State,
    occasion: Occasion,
    losses: list[NonDefaultLoss],
    due: date | None,
    shares: Sequence[Share] = (),
    capital: Mapping[AccountKey, int] = {},
) -> Iterator[Event]:
    rules = rules_of(state)
    rates = Rates.today(state)
    left = {loss.ref: loss.unallocated for loss in losses}
    debits: ByAccount[int] = {}
    for tranche in dict.fromkeys(name for loss in losses for name in rules.tranches[loss.kind]):
        served = [loss for loss in losses if tranche in rules.tranches[loss.kind] and left[loss.ref]]
        held = {each.key: capital.get(each.key, each.cash) for each in accounts_of(state, tranche)}
        yield from _from_tranche(state, rates, tranche, held, served, left, shares, debits)
    for key, amount in debits.items():
        yield from refill(state, occasion, state.accounts[key], amount, "")
    for loss in losses:
        if loss.kind in rules.mutualised and left[loss.ref] and any(loss.weights.values()):
            yield from _from_members(state, occasion, loss, left, due or state.business_days_on(rules.due_days))
        if amount := left[loss.ref]:
            yield on_own_capital(state, loss, amount)


def on_own_capital(state: State, loss: NonDefaultLoss, amount: int) -> NonDefaultLossBorne:
    """What neither a tranche nor the members bear is the house's own loss."""
    clause = rules_of(state).clause
    return NonDefaultLossBorne(
        loss=loss.ref, layer=OWN_CAPITAL, party=HOUSE, service="", currency=loss.currency, amount=amount, clause=clause
    )


def on_tranche(state: State, loss: NonDefaultLoss, account: Account, amount: int, taken: int) -> NonDefaultLossBorne:
    """`amount` is in the currency of the loss, and `taken` in that of the account."""
    return NonDefaultLossBorne(
        loss=loss.ref,
        layer=account.tranche,
        party=HOUSE,
        service=account.service,
        currency=loss.currency,
        amount=amount,
        clause=rules_of(state).clause,
        debit=Debit(service=account.service, tranche=account.tranche, currency=account.currency, amount=taken),
    )


def _from_tranche(
    state: State,
    rates: Rates,
    tranche: TrancheName,
    held: ByAccount[int],
    losses: list[NonDefaultLoss],
    left: dict[str, int],
    shares: Sequence[Share],
    debits: ByAccount[int],
) -> Iterator[Event]:
    """A loss is split between services by fund size. A default that reaches the same capital shares it by loss."""
    clause = rules_of(state).clause
    accounts = {key: state.accounts[key] for key, amount in held.items() if amount > 0}
    rivals = {key: reaching(state, shares, account) for key, account in accounts.items()}
    parts = {loss.ref: _by_fund_size(state, rates, loss, left[loss.ref], accounts) for loss in losses}
    room: ByAccount[int] = {}  # in each account's currency: what the defaults leave to these losses
    for key, account in accounts.items():
        own = sum(rates.convert(parts[x.ref].get(key, 0), x.currency, account.currency) for x in losses)
        room[key] = left_by_defaults(held[key], own, rivals[key])
    for loss in losses:
        used = {bearer.service: bearer.debited for bearer in loss.bearers if bearer.layer == tranche}
        usable = dict(room)
        if not rules_of(state).at_realisation:
            usable = {
                k: max(0, min(room[k], loss.limits.get(k, 0) - used.get(a.service, 0))) for k, a in accounts.items()
            }
        limits = {key: rates.convert(amount, accounts[key].currency, loss.currency) for key, amount in usable.items()}
        for key, amount in sorted(spread(left[loss.ref], parts[loss.ref], limits).items()):
            account = accounts[key]
            converted = rates.convert(amount, loss.currency, account.currency)
            taken = usable[key] if amount == limits[key] else min(usable[key], converted)
            yield on_tranche(state, loss, account, amount, taken)
            yield Working(
                key=methods.BY_FUND_SIZE,
                subject="share",
                step=tranche,
                about=loss.ref,
                clause=clause,
                service=account.service,
                currency=loss.currency,
                inputs=(
                    figures.LOSS_REACHING_TRANCHE(left[loss.ref], loss.currency),
                    figures.PART_BY_FUND_SIZE(parts[loss.ref].get(key, 0), loss.currency),
                    figures.HELD_IN_TRANCHE(held[key], account.currency),
                    figures.DEFAULTS_REACHING_TRANCHE(rivals[key], account.currency),
                    figures.USABLE_FOR_LOSS(usable[key], account.currency),
                    *rates.noted(),
                ),
                results={HOUSE: amount},
            )
            room[key] -= taken
            debits[key] = debits.get(key, 0) + taken
            left[loss.ref] -= amount


def left_by_defaults(capital: int, own: int, rivals: int) -> int:
    """What non-default losses of `own` may take of capital that default losses of `rivals` reach too."""
    if own + rivals <= capital:
        return capital - rivals
    return pro_rata(capital, {"own": own, "rivals": rivals}).get("own", 0)


def _by_fund_size(
    state: State, rates: Rates, loss: NonDefaultLoss, amount: int, accounts: ByAccount[Account]
) -> ByAccount[int]:
    if all(not account.service for account in accounts.values()):
        return dict.fromkeys(accounts, amount)
    sizes = {
        service: rates.exact(
            sum(a.required for a in state.contributions(service)), state.currency(service), loss.currency
        )
        for service in state.rulebook.markets
    }
    parts = pro_rata(amount, sizes) if any(sizes.values()) else {}
    return {key: parts.get(account.service, 0) for key, account in accounts.items()}


def reaching(state: State, shares: Sequence[Share], account: Account) -> int:
    """The default losses that come as far as the account's tranche."""
    layers = state.rulebook.waterfall
    drawing = [layer.traits.pool.tranches == [account.tranche] for layer in layers]
    start = drawing.index(True) if any(drawing) else None
    earlier = {layer.name for layer in layers[:start]}
    return sum(s.amount for s in shares if start and s.service == account.service and s.layer not in earlier)


def _from_members(
    state: State, occasion: Occasion, loss: NonDefaultLoss, left: dict[str, int], due: date
) -> Iterator[Event]:
    clause = rules_of(state).cite("mutualised")
    currency = loss.currency
    amount = left[loss.ref]
    borne = {bearer.party: bearer.borne for bearer in loss.bearers if bearer.layer == MEMBERS}
    caps = {party: weight - borne.get(party, 0) for party, weight in loss.weights.items()}
    shares = cut_to_caps(amount, loss.weights, caps)
    left[loss.ref] -= sum(shares.values())
    for party, share in shares.items():
        yield NonDefaultLossBorne(
            loss=loss.ref, layer=MEMBERS, party=party, service="", currency=currency, amount=share, clause=clause
        )
        yield demand(
            occasion,
            ObligationKind.COLLATERAL_OFFSET,
            party,
            "",
            currency,
            share,
            due=due,
            clause=clause,
            cause=loss.ref,
            against=ACCOUNT,
        )
    yield Working(
        key=methods.BY_CONTRIBUTION_AND_MARGIN,
        subject="call",
        step=MEMBERS,
        about=loss.ref,
        clause=clause,
        currency=currency,
        amount=amount,
        weights=loss.weights,
        caps=caps,
        results=shares,
    )
