"""How much of a default's loss a certificate covers."""

from collections.abc import Mapping

from ledger.keys import ByService, ServiceName
from ledger.money import within_total
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.rounds import Round
from ledger.revising import revised


@revised
def covered_by(state: State, certified: Mapping[ServiceName, int], loss: Mapping[ServiceName, int]) -> ByService[int]:
    """No more than it did. Where the services form one fund, a loss that moves between them is still covered."""
    if state.rulebook.has_one_fund:
        return within_total(certified, loss)
    return each_by_itself(certified, loss)


def each_by_itself(certified: Mapping[ServiceName, int], loss: Mapping[ServiceName, int]) -> ByService[int]:
    return {service: min(amount, loss.get(service, 0)) for service, amount in certified.items()}


@revised
def certified_loss(state: State, round: Round, default: Default, net: Mapping[ServiceName, int]) -> ByService[int]:
    """What a round's certificate covers of a loss after margin. If less is excluded now, the fund bears no more."""
    excluded = {service: default.losses[service].excluded for service in net}
    whole = covered_by(state, round.certified[default.defaulter], net)
    eligible = {service: max(0, amount - excluded[service]) for service, amount in net.items()}
    eligible = covered_by(state, round.eligible[default.defaulter], eligible)
    return {service: min(whole.get(service, 0), eligible.get(service, 0) + excluded[service]) for service in net}
