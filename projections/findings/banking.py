"""Instructions that failed or are no longer right, and money in suspense."""

from collections.abc import Iterator

from ledger.commands import ApplySuspense, CancelInstruction, InstructPayments, RefundSuspense, RejectInstruction
from ledger.derived.instructions import coverage
from ledger.records.banking import Instruction
from ledger.state import State
from projections.findings.finding import Finding, FindingTopic, Remedies, found
from projections.remedies import COLLECTIONS, Remedy, remedy

GRACE = 2  # business days after its day, by which a statement should have shown an instruction


def instructions(state: State) -> Iterator[Finding]:
    if not state.banking.instructions:
        return
    uninstructed, beyond = coverage(state)
    owed = {part.obligation.id: part.amount for part in uninstructed}
    latest = {instruction.order.reference: instruction for instruction in state.banking.instructions.values()}
    for reference, instruction in latest.items():
        if instruction.fate in ("rejected", "returned") and reference in owed:
            why = " ".join(filter(None, (instruction.code, instruction.reason))) or "no reason given"
            what = f"its {instruction.order.kind} was {instruction.fate} ({why}); instruct it anew"
            file = "collections" if instruction.order.kind.to_house else "payouts"
            anew = remedy(InstructPayments, kind=file, member=instruction.order.party)
            topic: FindingTopic = "rejected" if instruction.fate == "rejected" else "returned"
            yield _about(instruction, topic, what, owed[reference], (anew, COLLECTIONS))
    late = state.business_days_on(-GRACE)
    for instruction in state.banking.under_way():
        order = instruction.order
        if order.id in beyond:
            what = f"{order.id} is for more than is owed; recall it at the bank"
            ways = (remedy(CancelInstruction, target=order.id), COLLECTIONS)
            yield _about(instruction, "instructed", what, beyond[order.id], ways)
        elif order.day < late:
            what = f"{order.id} is neither settled nor rejected; ask the bank"
            ways = (Remedy("reconcile", {}), remedy(RejectInstruction, target=order.id))
            yield _about(instruction, "instructed", what, order.amount, ways)


def _about(instruction: Instruction, topic: FindingTopic, what: str, amount: int, ways: Remedies) -> Finding:
    order = instruction.order
    money = (amount, order.currency)
    return found("alert", topic, what, "", ways, party=order.party, service=order.service, money=money, due=order.day)


def suspense(state: State) -> Iterator[Finding]:
    for ref, item in state.banking.suspense.items():
        what = f"apply or refund what came in on {item.received}"
        ways = (remedy(ApplySuspense, target=ref), remedy(RefundSuspense, target=ref))
        yield found("today", "suspense", what, "", ways, party=item.party, money=(item.amount, item.currency))
