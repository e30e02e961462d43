"""A merger's effect on what is under way at the bank. The successor keeps its own accounts and mandates."""

from msgspec import structs

from ledger.records.fund import State
from ledger.state.mergers.merger import Merger


def merge(state: State, merger: Merger) -> None:
    """An instruction goes with the debt that it is for, or that would be instructed again."""
    for instruction in state.banking.instructions.values():
        instruction.order = structs.replace(instruction.order, party=merger.name(instruction.order.party))
    for item in state.banking.suspense.values():
        item.party = merger.name(item.party)
