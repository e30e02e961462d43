"""The files for the bank, and the payments that a default has given rise to."""

from collections.abc import Iterator, Sequence

from ledger.commands import FindNonPayment, InstructPayments, SetOff, WriteOff
from ledger.commands.paying import verb_paying
from ledger.derived.deadlines import is_overdue
from ledger.events.obligations import ObligationKind
from ledger.money import to_decimal
from ledger.phrases import counted
from ledger.revising import FIRST_REVISION
from ledger.state import State
from ledger.values import HOUSE
from projections.checklist import foresight
from projections.checklist.step import DefaultStep, StepGroup, StepStatus, SumAtStake, done_if
from projections.collecting import SumsDue
from projections.remedies import Remedy, remedy

_FILES = {
    "collections": DefaultStep("collection-file", "Write the collection file for the bank", StepStatus.TO_DO),
    "payouts": DefaultStep("payout-file", "Write the payout file for the bank", StepStatus.TO_DO),
}


def files(state: State, sums: Sequence[SumsDue]) -> Iterator[DefaultStep]:
    """Only what the book could instruct asks for a file, so a house that names no accounts has no such step."""
    for kind, step in _FILES.items() if state.banking.accounts else ():
        command = InstructPayments.model_validate({"kind": kind})
        own = (each for each in sums if each.key.kind.to_house == (kind == "collections"))
        unpaid = {owed.id for each in own for owed in each.obligations if owed.outstanding}
        waiting = [order for order in foresight.orders(state, command) if order.reference in unpaid] if unpaid else []
        given = [each.order for each in state.banking.under_way() if each.order.reference in unpaid]
        if waiting or given:
            yield step._replace(
                status=done_if(not waiting),
                remedy=Remedy("payment-file FILE", {"kind": kind}),
                group=StepGroup.PAPERS,
                detail=counted(len(waiting or given), "instruction") + ("" if waiting else " still under way"),
                due=min((order.day for order in waiting), default=None),
            )


def payments(state: State, sums: Sequence[SumsDue]) -> Iterator[DefaultStep]:
    for each in sums:
        key = each.key
        is_late = each.status(state) == "overdue"
        yield DefaultStep(
            "collect" if key.kind.to_house else "pay",
            f"{'Collect' if key.kind.to_house and each.parties != {HOUSE} else 'Pay'} the {each.name}",
            done_if(not each.outstanding),
            Remedy(verb_paying(each.obligations[0]), {"service": key.service} if key.service else {}),
            StepGroup.PAYMENTS,
            detail=each.progress + ("; the rest is overdue" if is_late else ""),
            service=key.service,
            money=SumAtStake(each.outstanding or each.amount, key.currency),
            due=key.due if each.outstanding else None,
            clause=each.obligations[0].clause,
            references=frozenset(owed.id for owed in each.obligations),
        )


def arrears(state: State, sums: Sequence[SumsDue]) -> Iterator[DefaultStep]:
    """What the house can do about sums that do not come in. Each remedy is filled in for the largest."""
    unpaid = [owed for each in sums for owed in each.obligations if owed.outstanding and owed.party != HOUSE]
    late = [owed for owed in unpaid if owed.kind.to_house and is_overdue(state, owed)]
    late.sort(key=lambda owed: -owed.outstanding)
    optional = StepStatus.OPTIONAL
    if call := next((o for o in late if o.kind == ObligationKind.CASH_CALL and not state.in_default(o.party)), None):
        how = remedy(FindNonPayment, member=call.party, service=call.service)
        yield DefaultStep("non-payment", f"Find {call.party} in default for not paying the cash call", optional, how)
    if state.revision == FIRST_REVISION:
        return
    owing = {(owed.party, owed.currency) for owed in unpaid if owed.kind.to_house}
    if both := next((o for o in unpaid if not o.kind.to_house and (o.party, o.currency) in owing), None):
        how = remedy(SetOff, member=both.party, currency=both.currency)
        yield DefaultStep("set-off", f"Set what {both.party} is owed against what it owes", optional, how)
    for owed in late[:1]:
        amount = to_decimal(owed.outstanding, owed.currency)
        how = remedy(WriteOff, member=owed.party, service=owed.service, kind=owed.kind, amount=amount)
        detail = f"the largest of {len(late):,} overdue" if late[1:] else ""
        what = f"Write off the {owed.kind} of {owed.party}, if it will not be paid"
        yield DefaultStep(
            "write-off", what, optional, how, detail=detail, money=SumAtStake(owed.outstanding, owed.currency)
        )
