from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.money import show, to_decimal
from ledger.rulebook.layers import BEYOND_THE_WATERFALL, clause_of_uncovered
from projections.declaration import DEFAULTS, DefaultFilters, Money, Note, declare
from projections.figures import borne_by


class Applied(NamedTuple):
    """One party's share in one layer of one default.

    Columns:
        party: Who bears the share: a member, HOUSE or INSURER.
        amount: What it bears after all true-ups, and before any recovery.
    """

    defaulter: str
    service: str
    layer: str
    party: str
    currency: str
    amount: Money
    clause: str


@declare(Applied, group=DEFAULTS, sections=("defaulter", "service", "currency"), totals=("amount",))
def waterfall(history: History, options: DefaultFilters) -> Iterator[Applied | Note]:
    """Who has borne each default's loss, layer by layer: net of true-ups, before recoveries."""
    state = history.state
    for defaulter in options.defaulters(state):
        if state.defaults[defaulter].pending:
            yield Note(f"The figures of {defaulter} have changed and are not yet realised.")
        for service, calls in sorted(state.defaults[defaulter].bridged.items()):
            if bridged := sum(calls.values()):
                yield Note(
                    f"In {service}, the gains haircut stands in for {show(bridged, state.currency(service))} of "
                    "assessments that have not come in. They repay it as they arrive."
                )
        first = next((r.position.edition for r in state.rounds.values() if defaulter in r.defaulters), state.edition)
        clauses = {
            x.name: x.clause for edition in (state.edition, first) for x in state.editions[edition].rulebook.waterfall
        }
        clauses |= dict.fromkeys(BEYOND_THE_WATERFALL, clause_of_uncovered(state.rulebook.waterfall))
        for service, layers in sorted(borne_by(history, defaulter, options.member).items()):
            currency = state.currency(service)
            for layer, clause in clauses.items():
                for party, amount in sorted(layers[layer].items()) if layer in layers else ():
                    if amount:
                        yield Applied(defaulter, service, layer, party, currency, to_decimal(amount, currency), clause)
