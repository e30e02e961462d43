"""Each default's steps in the order in which they are taken, with the next marked."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from ledger import History
from ledger.derived.defaults import is_realised, uncovered
from ledger.keys import Party
from ledger.records.defaults import Default
from ledger.state import State
from projections.checklist import ending, paying, sharing, shortfall
from projections.checklist.step import DefaultStep, StepGroup, StepStatus
from projections.checklist.telling import NoticeSteps
from projections.collecting import SumsDue, sums_caused_by
from projections.remedies import Remedy

RECENT = timedelta(days=90)


def checklists(history: History, names: Sequence[Party]) -> dict[Party, list[DefaultStep]]:
    if not names:
        return {}
    state = history.state
    sums = sums_caused_by(history, names)
    telling = NoticeSteps(history)
    return {
        name: _with_the_next([*_steps(state, state.defaults[name], [s for s in sums if s.key.cause == name], telling)])
        for name in names
    }


def active_defaults(state: State) -> list[Party]:
    """Those that are being worked through, and do not just wait for their estates. The latest comes first."""
    causes = {each.cause for own in state.obligations.values() for each in own.values() if each.outstanding}
    return [name for name, each in reversed(state.defaults.items()) if name in causes or _is_active(state, each)]


def _is_active(state: State, default: Default) -> bool:
    if default.ended or default.brought_forward:
        return False
    return (
        default.pending
        or not is_realised(state, default.defaulter)
        or any(default.uncalled.values())
        or any(uncovered(state, default, service) > 0 for service in default.losses)
        or (state.today - default.day <= RECENT and not default.estate.closed)
    )


def _steps(state: State, default: Default, sums: Sequence[SumsDue], telling: NoticeSteps) -> Iterator[DefaultStep]:
    yield DefaultStep("declare", f"Declare {default.party} in default", StepStatus.DONE, detail=f"on {default.day}")
    if not (default.brought_forward or default.ended):
        yield from sharing.close_out(state, default)
        yield from sharing.figures(state, default)
        yield from sharing.waterfall(state, default)
        yield from sharing.guarantees(state, default)
        yield from sharing.replenishment(state, default, sums)
    yield from telling.issuing(default, sums)
    yield from paying.files(state, sums)
    if not (is_realised(state, default.defaulter) or default.brought_forward or default.ended):
        yield DefaultStep("tell", "Tell the members, and collect what is called", StepStatus.LATER)
    yield from telling.sending(default)
    if is_realised(state, default.defaulter) and not (default.ended or default.estate.closed):
        how = Remedy("report", {"defaulter": default.defaulter})
        yield DefaultStep("report", "Report to the board and the regulator", StepStatus.OPTIONAL, how)
    yield from shortfall.in_use(state, default)
    yield from paying.payments(state, sums)
    yield from paying.arrears(state, sums)
    yield from shortfall.choices(state, default)
    yield from ending.estate(state, default)


def _with_the_next(steps: list[DefaultStep]) -> list[DefaultStep]:
    """That is the first step to do, and the others of its group."""
    first = next((step for step in steps if step.status is StepStatus.TO_DO), None)

    def is_next(step: DefaultStep) -> bool:
        is_grouped = first is not None and step.group is first.group is not StepGroup.ALONE
        return step is first or (is_grouped and step.status is StepStatus.TO_DO)

    return [step._replace(status=StepStatus.NEXT) if is_next(step) else step for step in steps]
