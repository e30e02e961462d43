"""Close-out providers, auctions, bids, and the loss by custom basket."""

from collections.abc import Iterator

from ledger.commands.auctions import AppointProvider, RecordAuction, RecordBasketLoss, RecordBid
from ledger.events import Event
from ledger.events.auctions import AuctionHeld, BasketLossRecorded, BidRecorded, ProviderAppointed
from ledger.money import show, to_minor
from ledger.records.auctions import Basket
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Source
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import account_of, default_of, not_in_default, participant, provided
from ledger.values import in_plain_form


def _clause(state: State) -> str:
    rulebook = state.rulebook
    tables = [*rulebook.fed_by(Source.BIDS), *filter(None, [rulebook.last_resort.tear_up])]
    return provided(state, tables, "auctions")[0].clause


@decides(AppointProvider)
def _appoint(state: State, command: AppointProvider, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    account = account_of(state, command.member, command.service)
    not_in_default(state, command.member, clause)
    amount = to_minor(command.amount, account.currency) if command.amount else 0
    if amount > account.required:
        part = show(amount, account.currency)
        whole = show(account.required, account.currency)
        message = f"{part} is more than its requirement of {whole}"
        raise Refusal("basket-part-exceeds-requirement", message, clause=clause, field="amount")
    yield ProviderAppointed(party=command.member, service=command.service, for_baskets=amount, ended=command.ended)


@decides(RecordAuction)
def _auction(state: State, command: RecordAuction, occasion: Occasion) -> Iterator[Event]:
    _clause(state)
    default = default_of(state, command.member)
    participant(state, command.member, command.service)
    providers = {p: n for p, n in sorted(state.providers.get(command.service, {}).items()) if not state.in_default(p)}
    basket = command.basket or ""
    yield AuctionHeld(
        auction=occasion.ref, defaulter=default.defaulter, service=command.service, basket=basket, providers=providers
    )


@decides(RecordBid)
def _bid(state: State, command: RecordBid, occasion: Occasion) -> Iterator[Event]:
    clause = _clause(state)
    default = next((each for each in state.defaults.values() if command.target in each.auctions.held), None)
    if default is None:
        raise Refusal("auction-is-unknown", f"no auction has the reference {command.target}", field="target")
    if command.member not in default.auctions.held[command.target].providers:
        message = f"{command.member} was no close-out provider at that auction, and only providers may bid"
        raise Refusal("bidder-is-no-provider", message, clause=clause, field="member")
    yield BidRecorded(
        auction=command.target,
        defaulter=default.defaulter,
        party=command.member,
        compliant=not command.non_compliant,
        price=None if command.amount is None else in_plain_form(command.amount),
    )


@decides(RecordBasketLoss)
def _basket_loss(state: State, command: RecordBasketLoss, occasion: Occasion) -> Iterator[Event]:
    layer = provided(state, state.rulebook.fed_by(Source.BIDS), "juniorisation")[0]
    default = default_of(state, command.member)
    service = layer.traits.pool.service
    currency = state.currency(service)
    basket = Basket(to_minor(command.amount, currency), to_minor(command.margin, currency, "margin"))
    baskets = (default.auctions.baskets | {command.basket: basket}).values()
    whole = default.losses.get(service)
    cost = sum(each.cost for each in baskets)
    margin = sum(each.margin for each in baskets)
    if whole is None or cost > whole.amount or margin > (whole.margin or 0):
        message = (
            f"the baskets would have a loss of {show(cost, currency)} and a margin of {show(margin, currency)}; "
            f"first record a loss and margin in {service} that include them"
        )
        raise Refusal("baskets-exceed-service", message, clause=layer.clause, field="amount")
    yield BasketLossRecorded(
        defaulter=default.defaulter, basket=command.basket, currency=currency, cost=basket.cost, margin=basket.margin
    )
