"""What the advice of a release says."""

from collections.abc import Iterator

from interfaces.documents.notice_instructions import payable
from interfaces.documents.notice_parts import holdings, listed, securities
from interfaces.documents.paper import Block, Heading, Panel, PaperTable, Text, day, figure, words
from ledger import History
from ledger.derived.exits import exit_date
from ledger.events.obligations import ObligationKind
from projections.notices import Matter
from projections.notices.matter import AdvisedStep, ReleaseStage

_DONE = {
    ReleaseStage.APPROVED: "approved a release from your contribution",
    ReleaseStage.REDUCED: "reduced a release for which there is too little excess left",
    ReleaseStage.REJECTED: "turned down a release",
    ReleaseStage.PAID: "paid money back to you",
    ReleaseStage.RETURNED: "returned assets to you",
    ReleaseStage.CAME_BACK: "had a payment to you sent back by the bank",
}


def release(history: History, matter: Matter) -> Iterator[Block]:
    if left := exit_date(history.state, matter.member):
        yield Text(f"The day of your exit from the fund is {day(left)}.")
    if matter.releases:
        yield Text(f"We have {listed(_DONE[step.stage] for step in matter.releases)}.")
    yield from payable(history, matter)
    is_leaving = any(row.kind == ObligationKind.EXIT_RELEASE for row in matter.payments)
    if is_leaving and any(row.asset != row.currency for row in matter.holdings):
        yield Text("The sum includes your assets, at their value after haircut. They are returned, and not paid for.")
    for step in _made(matter.releases):
        what = f"{words(step.stage)} to you, {step.service}"
        asset = [("Asset", step.asset)] if step.asset else []
        yield Panel([(what, figure(step.amount, step.currency)), ("On", day(step.day)), *asset])
    if matter.releases:
        yield Heading("Releases")
        rows = [(step.day, _described(step), step.currency, step.amount) for step in matter.releases]
        yield PaperTable(("Day", "What", "", "Amount"), rows, wide=1)
    if not left:
        yield from holdings(matter)
    yield from securities(matter)


def _made(steps: list[AdvisedStep]) -> list[AdvisedStep]:
    """What the member has received. Once a payment has come back, only the table can say what stands."""
    made: list[AdvisedStep] = []
    for step in steps:
        if step.stage is ReleaseStage.CAME_BACK:
            made = [each for each in made if each.asset or each.service != step.service]
        elif step.stage in (ReleaseStage.PAID, ReleaseStage.RETURNED):
            made.append(step)
    return made


def _described(step: AdvisedStep) -> str:
    stage = "Reduced by" if step.stage is ReleaseStage.REDUCED else words(step.stage)
    what = ", ".join(filter(None, (stage, step.service, step.asset)))
    return f"{what}\nYour request {step.request}" if step.request else what
