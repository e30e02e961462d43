"""Insurance against defaults: a policy, or proceeds in hand."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby

from ledger.commands.recoveries import Insure, ReceiveInsurance
from ledger.events import Event
from ledger.events.contributions import Deposited
from ledger.events.defaults import Insured
from ledger.events.recoveries import Recovered
from ledger.money import spread, to_minor
from ledger.rulebook.layers import InsuranceLayer
from ledger.rules.bridges import with_bridges_repaid
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import default_of, in_currency, participant, provided
from ledger.rules.recoveries import share_out
from ledger.rules.redistribution import Redistribution
from ledger.state import State
from ledger.state.defaults import Default, borne, instalment_now, is_realised
from ledger.values import INSURER

PROCEEDS = "insurance"  # the tranche in which the insurer's proceeds wait


@decides(Insure)
def _insure(state: State, command: Insure, occasion: Occasion) -> Iterator[Event]:
    provided(state, [x for x in state.rulebook.layers(InsuranceLayer) if x.source == "policy"], "insurance policies")
    currency = state.currency(state.rulebook.markets[0])
    limit, attachment = to_minor(command.amount, currency), to_minor(command.attachment, currency, "attachment")
    yield Insured(policy=occasion.ref, limit=limit, attachment=attachment)


@decides(ReceiveInsurance)
def _receive(state: State, command: ReceiveInsurance, occasion: Occasion) -> Iterator[Event]:
    """Defaults already realised get it as a recovery. What is left waits in hand, if the one named is not realised."""
    layers = [layer for layer in state.rulebook.layers(InsuranceLayer) if layer.source == "proceeds"]
    layer, named = provided(state, layers, "insurance proceeds")[0], default_of(state, command.member)
    participant(state, named.defaulter, command.service)
    currency = state.currency(command.service)
    amount = in_currency(state, command.amount, command.currency, currency)
    shares = _late_shares(state, layer, named, currency, amount)
    if (rest := amount - sum(shares.values())) and is_realised(state, named.defaulter):
        shares[named.defaulter] = shares.get(named.defaulter, 0) + rest
    elif rest:
        yield Deposited(party=INSURER, service=command.service, tranche=PROCEEDS, currency=currency, amount=rest)
    late = (Recovered(defaulter=name, currency=currency, amount=n, from_insurer=True) for name, n in shares.items())
    yield from with_bridges_repaid(state, occasion, (e for each in late for e in share_out(state, occasion, each)))


def _late_shares(state: State, layer: InsuranceLayer, named: Default, currency: str, amount: int) -> dict[str, int]:
    """The earliest default comes first, and those of one day share."""
    shares: dict[str, int] = {}
    since = date.min if layer.relevant_days is None else named.day - timedelta(layer.relevant_days)
    defaults = (default for default in state.defaults.values() if default.day >= since)
    for _, together in groupby(defaults, lambda default: default.day if layer.same_day else default.defaulter):
        group, left = {default.defaulter: default for default in together}, amount - sum(shares.values())
        if not left or (named.defaulter in group and not is_realised(state, named.defaulter)):
            break
        rooms = {name: _room(state, default, currency) for name, default in group.items()}
        shares |= spread(left, rooms, rooms)
    return shares


def _room(state: State, default: Default, currency: str) -> int:
    """All that late insurance could repay of a default."""
    name = default.defaulter
    late = instalment_now(state, Recovered(defaulter=name, currency=currency, amount=0, from_insurer=True))
    return Redistribution(state, name, borne(state, name), default.returned).room(late)
