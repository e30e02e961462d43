"""Insurance against defaults: a policy, or proceeds in hand."""

from collections.abc import Iterator

from ledger.commands.recoveries import Insure, ReceiveInsurance
from ledger.derived.defaults import is_realised
from ledger.events import Event
from ledger.events.contributions import Deposited
from ledger.events.defaults import Insured
from ledger.events.recoveries import Recovered
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.rulebook.concepts import Source
from ledger.rules.deciding import Occasion, decides
from ledger.rules.defaults.proceeds import late_shares
from ledger.rules.defaults.redistribution import share_out
from ledger.rules.last_resort.bridges import with_bridges_repaid
from ledger.rules.lookups import default_of, in_currency, market_named, participant, provided
from ledger.values import INSURER

PROCEEDS = "insurance"  # the tranche in which the insurer's proceeds wait


@decides(Insure)
def _insure(state: State, command: Insure, occasion: Occasion) -> Iterator[Event]:
    provided(state, state.rulebook.fed_by(Source.POLICY), "insurance policies")
    currency = state.currency(state.rulebook.markets[0])
    limit = to_minor(command.amount, currency)
    attachment = to_minor(command.attachment, currency, "attachment")
    yield Insured(policy=occasion.ref, limit=limit, attachment=attachment)


@decides(ReceiveInsurance)
def _receive(state: State, command: ReceiveInsurance, occasion: Occasion) -> Iterator[Event]:
    """Defaults already realised get it as a recovery. What is left waits in hand, if the one named is not realised."""
    layers = state.rulebook.fed_by(Source.PROCEEDS)
    layer = provided(state, layers, "insurance proceeds")[0]
    named = default_of(state, command.member, or_old=True)
    market_named(state, command.service)
    if command.service not in named.losses:
        participant(state, named.party, command.service)
    currency = state.currency(command.service)
    amount = in_currency(state, command.amount, command.currency, currency)
    shares = late_shares(state, layer.traits, named, currency, amount)
    if (rest := amount - sum(shares.values())) and is_realised(state, named.defaulter):
        shares[named.defaulter] = shares.get(named.defaulter, 0) + rest
    elif rest:
        yield Deposited(party=INSURER, service=command.service, tranche=PROCEEDS, currency=currency, amount=rest)
    late = (Recovered(defaulter=name, currency=currency, amount=n, from_insurer=True) for name, n in shares.items())
    yield from with_bridges_repaid(state, occasion, (e for each in late for e in share_out(state, occasion, each)))
