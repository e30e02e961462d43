"""How much of its liability a member has used, where that is its requirement and is restored by topping up."""

from collections import Counter
from collections.abc import Iterable

from ledger.keys import Party, ServiceName, account_key
from ledger.records.positions import gained_between
from ledger.records.rounds import Share
from ledger.revising import revised
from ledger.rulebook.layers import BaseLayer
from ledger.rules.waterfall.run import Run


@revised
def not_made_good(run: Run, layer: BaseLayer, service: ServiceName) -> Counter[Party]:
    """What the layer has taken from each party and that has been neither called again nor paid in again.

    Money that comes in after a draw makes it good, whichever notice asked for it.
    """
    rounds = run.past.rounds[run.position.top_ups.get(service, 0) :]
    positions = [*(round.position for round in rounds), run.position]
    used: Counter[Party] = Counter()
    for round, following in zip(rounds, positions[1:], strict=True):
        used += drawn_in(round.shares.get(layer.name, ()), service)
        used -= Counter(
            {party: max(0, gained_between(round.position, following, account_key(party, service))) for party in used}
        )
    return used + drawn_in((share for share in run.shares if share.layer == layer.name), service)


def drawn_in(shares: Iterable[Share], service: ServiceName) -> Counter[Party]:
    drawn: Counter[Party] = Counter()
    for share in shares:
        drawn[share.party] += sum(draw.amount for draw in share.draws if draw.service == service)
    return drawn
