"""The claim on the estate, what comes back, and the end of the default."""

from collections.abc import Iterator

from ledger import commands
from ledger.derived.defaults import is_realised, out_of_pocket
from ledger.records.defaults import Default
from ledger.revising import FIRST_REVISION
from ledger.rulebook.concepts import Bearer
from ledger.state import State
from projections.checklist.step import DefaultStep, StepStatus, SumAtStake, done_if
from projections.remedies import remedy


def estate(state: State, default: Default) -> Iterator[DefaultStep]:
    if default.ended:
        yield DefaultStep("end", "End the default", StepStatus.DONE, detail=f"on {default.ended}")
        return
    if not (is_realised(state, default.defaulter) or default.brought_forward):
        yield DefaultStep("recover", "Claim on the estate, and share out what comes back", StepStatus.LATER)
        return
    party = default.party
    claim = default.estate
    can_end = state.revision > FIRST_REVISION
    left = out_of_pocket(state, default)
    money = _in_one_currency(state, left)
    if left and not claim.closed and state.rulebook.layers(lambda traits: traits.bearer is Bearer.INSURER):
        how = remedy(commands.ReceiveInsurance, member=party, service=next(iter(left)))
        yield DefaultStep("insurance", "Record what an insurer pays", StepStatus.OPTIONAL, how)
    if can_end and (claim.currency or (left and not claim.closed)):
        yield DefaultStep(
            "claim",
            "Record the claim that is filed on the estate",
            done_if(claim.currency, StepStatus.OPTIONAL if default.instalments else StepStatus.TO_DO),
            remedy(commands.RecordClaim, member=party, stage="filed", currency=money and money.currency),
            money=SumAtStake(claim.filed, claim.currency) if claim.filed else None,
        )
    if claim.filed and claim.admitted is None and left and not claim.closed:
        how = remedy(commands.RecordClaim, member=party, stage="admitted", currency=claim.currency)
        yield DefaultStep("admitted-claim", "Record the claim as admitted", StepStatus.OPTIONAL, how)
    is_awaited = left and not claim.closed
    if is_awaited or default.instalments:
        yield DefaultStep(
            "recover",
            "Share out what is recovered",
            done_if(not is_awaited),
            remedy(commands.Recover, member=party, service=next(iter(left)) if len(left) == 1 else ""),
            detail="still to get back" if is_awaited else "",
            money=money if is_awaited else None,
            clause=state.rulebook.recovery.clause,
        )
    if can_end:
        yield DefaultStep(
            "close-estate",
            "Close the estate",
            done_if(claim.closed, StepStatus.OPTIONAL if left else StepStatus.TO_DO),
            remedy(commands.CloseEstate, member=party),
            detail=f"on {claim.closed}" if claim.closed else "when it will pay no more",
        )
    if can_end and not (left or claim.closed):
        detail = "instead, if it is cured or withdrawn"
        how = remedy(commands.EndDefault, member=party)
        yield DefaultStep("end", "End the default", StepStatus.OPTIONAL, how, detail=detail)


def _in_one_currency(state: State, by_service: dict[str, int]) -> SumAtStake | None:
    currencies = set(map(state.currency, by_service))
    return SumAtStake(sum(by_service.values()), currencies.pop()) if len(currencies) == 1 else None
