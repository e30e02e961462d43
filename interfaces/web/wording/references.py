"""What a reference stands for, since nobody knows one by heart."""

from interfaces.spelling import plain_name
from ledger.derived.deadlines import current_obligations
from ledger.events.banking import PaymentOrder
from ledger.money import show
from ledger.state import State


def open_references(label: str, state: State) -> dict[str, str]:
    """Those that a field with this label could take."""
    match label:
        case "Request":
            return {ref: about_reference(label, ref, state) for ref in state.releases}
        case "Instruction":
            return {each.order.id: _order(each.order) for each in state.banking.under_way()}
        case "Item in suspense":
            return {
                ref: f"{show(item.amount, item.currency)} on {item.received} {item.party or item.payer}".strip()
                for ref, item in state.banking.suspense.items()
            }
        case "Obligation":
            owed = (each for each in current_obligations(state) if each.outstanding and each.kind.to_house)
            return {each.id: _debt(each.party, each.kind, each.outstanding, each.currency) for each in owed}
    return {}


def about_reference(label: str, ref: str, state: State) -> str:
    """Empty if the state does not hold it, as when it was settled long ago."""
    if label == "Request" and (release := state.releases.get(ref)):
        return f"{release.party}, {show(release.amount, state.currency(release.service))}"
    if label == "Instruction" and (instruction := state.banking.instructions.get(ref)):
        return _order(instruction.order)
    return ""


def _order(order: PaymentOrder) -> str:
    return _debt(order.party, order.kind, order.amount, order.currency)


def _debt(party: str, kind: str, amount: int, currency: str) -> str:
    return f"{party}, {plain_name(kind)} of {show(amount, currency)}"
