"""A revised loss brings no assessment in, so money that was withheld goes on standing in for those that are unpaid."""

from collections.abc import Mapping, Sequence

from ledger.derived.defaults import borne, table_of
from ledger.events.obligations import ObligationKind
from ledger.keys import ByParty, Party, ServiceName
from ledger.money import changes_between, pro_rata
from ledger.records.defaults import Table
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.records.rounds import Round
from ledger.revising import revised
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.rounds import run_rounds


@revised
def keep_bridges(state: State, rounds: Sequence[Round], start: int, cases: Mapping[Party, Case]) -> None:
    """Give each case its bridges, as far as the new figures leave those assessments unpaid."""
    dropped = [
        (case, service)
        for case in cases.values()
        for service, bridged in case.default.bridged.items()
        if any(bridged.values()) and service not in case.bridged
    ]
    shares = list(run_rounds(state, rounds, start, cases).shares) if dropped else []
    for case, service in dropped:
        name = case.default.defaulter
        bridged = case.default.bridged[service]
        rises = changes_between(
            _assessed(state, borne(state, name), service), _assessed(state, table_of(shares, name), service)
        )
        unpaid = {}
        for party in bridged:
            calls = (
                call for call in state.owed(party, ObligationKind.GUARANTEE, service=service) if call.cause == name
            )
            unpaid[party] = max(0, outstanding(calls) + min(0, rises.get(party, 0) - bridged[party]))
        case.bridged[service] = pro_rata(min(sum(bridged.values()), sum(unpaid.values())), unpaid)


def _assessed(state: State, table: Table, service: ServiceName) -> ByParty[int]:
    assessed: ByParty[int] = {}
    for layer in state.rulebook.layers(lambda traits: traits.is_guarantee):
        for party, amount in table.get(service, {}).get(layer.name, {}).items():
            assessed[party] = assessed.get(party, 0) + amount
    return assessed
