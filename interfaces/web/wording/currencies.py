"""The currency of a command's sums, which the command itself may leave unsaid."""

from collections.abc import Iterator, Mapping
from typing import Any

from ledger import commands
from ledger.rulebook.concepts import Source
from ledger.state import State


def currency_of(content: Mapping[str, Any], state: State) -> str:
    """Empty where the book cannot tell for certain, and beside an asset, whose amount is a quantity."""
    if "asset" in content:
        return ""
    candidates = {content["currency"]} if "currency" in content else set(_implied(content, state))
    return candidates.pop() if len(candidates) == 1 else ""


def _implied(content: Mapping[str, Any], state: State) -> Iterator[str]:
    rulebook = state.rulebook
    verb = content["command"]
    target = content.get("target", "")
    tranche = rulebook.tranches.get(content.get("tranche", ""))
    if verb in (commands.ApplySuspense.verb, commands.RefundSuspense.verb):
        yield from (item.currency for name, item in state.banking.suspense.items() if name == target)
    elif tranche and tranche.currency:
        yield tranche.currency
    elif content.get("service") in rulebook.services:
        yield state.currency(content["service"])
    elif verb in (commands.ReviseNonDefaultLoss.verb, commands.RecoverNonDefaultLoss.verb):
        yield from (loss.currency for loss in state.non_default_losses.values() if loss.ref == target)
    else:
        yield from map(state.currency, _services(content, state))
        if verb in (commands.RecordPayment.verb, commands.SetOff.verb, commands.WriteOff.verb):
            yield from (owed.currency for owed in state.obligations.get(content.get("member", ""), {}).values())


def _services(content: Mapping[str, Any], state: State) -> Iterator[str]:
    """Those that a command is about without naming one."""
    defaults = state.defaults.values()
    match content["command"]:
        case commands.Recover.verb:
            yield from (service for each in defaults if each.party == content.get("member") for service in each.losses)
        case commands.RecordBid.verb:
            auctions = (default.auctions.held.get(content.get("target", "")) for default in defaults)
            yield from (auction.service for auction in auctions if auction)
        case commands.RecordBasketLoss.verb:
            yield from (layer.traits.pool.service for layer in state.rulebook.fed_by(Source.BIDS))
        case commands.Insure.verb | commands.Pledge.verb | commands.IncreaseFund.verb:
            yield state.rulebook.markets[0]
