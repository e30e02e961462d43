"""A default's checklist on a page: the book's steps, the proposals that wait, and the way to take each step."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from interfaces.web.access.roles import Role
from interfaces.web.approvals.proposals import Proposal
from interfaces.web.pages.page import Page
from ledger.commands import Command, InstructPayments, RecordDelivery, RecordNotice, SettleInstruction
from ledger.money import to_decimal
from projections.checklist.listing import checklists
from projections.checklist.step import DefaultStep, StepGroup, StepStatus
from projections.payments.files import payment_files
from projections.remedies import Remedy

AWAITING = "awaiting approval"
_FIGURES = ("loss", "collateral", "rates")
_FILES = {"collection-file": "collections", "payout-file": "payouts"}


class StepButton(NamedTuple):
    """With `sends`, it posts those fields. Otherwise it is a link."""

    words: str
    address: str
    sends: Mapping[str, str] | None = None


class ShownStep(NamedTuple):
    status: str
    what: str
    detail: str
    currency: str
    amount: Decimal | None
    due: date | None
    clause: str
    button: StepButton | None


class ShownChecklist(NamedTuple):
    """`lead` says what comes next, and `button` does it."""

    defaulter: str
    steps: list[ShownStep]
    lead: str
    due: date | None
    button: StepButton | None


class _Proposed(NamedTuple):
    proposal: Proposal
    command: Command


def shown_checklists(page: Page, names: Sequence[str]) -> list[ShownChecklist]:
    proposals = page.site.desk.proposals
    waiting = proposals.open_at(page.history.as_of) if names else []
    proposed = [_Proposed(each, row.command) for each in waiting for row in proposals.submission(each).rows]
    found = checklists(page.history, names)
    return [_Showing(page, name, proposed).checklist(steps) for name, steps in found.items()]


def form_for(page: Page, remedy: Remedy) -> str:
    return page.links.url(f"/record/{remedy.verb}", **remedy.fields)


class _Showing:
    def __init__(self, page: Page, defaulter: str, proposed: Sequence[_Proposed]) -> None:
        self._page = page
        self._defaulter = defaulter
        self._proposed = proposed

    def checklist(self, steps: Sequence[DefaultStep]) -> ShownChecklist:
        shown = list(map(self._shown, steps))
        coming = [step for step in steps if step.status is StepStatus.NEXT]
        if not coming:
            return ShownChecklist(self._defaulter, shown, "Nothing is left to do.", None, None)
        due = min((step.due for step in coming if step.due), default=None)
        if proposal := self._leading_proposal(steps, coming):
            lead = f"Proposal {proposal.proposal}, made by {proposal.proposer}, waits for a second person."
            return ShownChecklist(self._defaulter, shown, lead, due, self._to_proposal(proposal))
        button = self._button(coming)
        lead = coming[0].what if len(coming) == 1 else button.words
        if coming[0].group is StepGroup.PAYMENTS:
            lead = f"{coming[0].what}: {coming[0].detail}"
        return ShownChecklist(self._defaulter, shown, f"Next: {lead}.", due, button if self._page.may_act else None)

    def _leading_proposal(self, steps: Sequence[DefaultStep], coming: Sequence[DefaultStep]) -> Proposal | None:
        """An approver's next step is to decide. Others wait, unless only some of many payments are proposed."""
        waiting = filter(None, map(self._proposal_for, steps))
        holding_up = (self._proposal_for(step) for step in coming if step.group is not StepGroup.PAYMENTS)
        return next(filter(self._may_decide, waiting), None) or next(filter(None, holding_up), None)

    def _shown(self, step: DefaultStep) -> ShownStep:
        status = step.status.value
        button = None
        if proposal := self._proposal_for(step):
            status = AWAITING
            button = StepButton(f"Proposal {proposal.proposal}", f"/proposals/{proposal.proposal}")
        elif step.group is StepGroup.PAYMENTS:
            button = self._button([step])._replace(words="See who")
        elif step.name == "report":
            button = StepButton("Download", self._page.links.url("/report", defaulter=self._defaulter))
        elif step.status is StepStatus.DONE:
            button = self._outcome(step)
        elif self._page.may_act and step.status is not StepStatus.LATER:
            button = self._alone(step)
        currency = step.money.currency if step.money else ""
        amount = to_decimal(*step.money) if step.money else None
        return ShownStep(status, step.what, step.detail, currency, amount, step.due, step.clause, button)

    def _outcome(self, step: DefaultStep) -> StepButton | None:
        if step.name in _FILES and self._page.may_act:
            latest = [file for file in payment_files(self._page.history) if file.content.kind == _FILES[step.name]][-1]
            return StepButton("Download the file", f"/payment-files/{latest.content.message}")
        if step.group in (StepGroup.PAPERS, StepGroup.SENDING) and step.name not in _FILES:
            return StepButton("See who", self._page.links.url("/issued-notices"))
        if step.name == "loss" and self._page.may_act:
            return self._button([step])._replace(words="Revise")
        return None

    def _alone(self, step: DefaultStep) -> StepButton:
        if step.group is StepGroup.SENDING:
            return StepButton("See who", "/issued-notices")
        if step.group is StepGroup.WATERFALL and step.remedy and step.name not in _FIGURES:
            return StepButton("Do only this", form_for(self._page, step.remedy))
        return self._button([step])._replace(
            words="Do only this" if step.group is StepGroup.PAPERS else "Open the form"
        )

    def _button(self, steps: Sequence[DefaultStep]) -> StepButton:
        first = steps[0]
        url = self._page.links.url
        match first.group:
            case StepGroup.WATERFALL:
                party = self._page.history.state.defaults[self._defaulter].party
                return StepButton(_waterfall_words(first), url("/record/steps/waterfall", member=party))
            case StepGroup.PAPERS:
                kinds = [step.name.removesuffix("-notices") for step in steps if step.name not in _FILES]
                files = [_FILES[step.name] for step in steps if step.name in _FILES]
                sends = {"kinds": " ".join(kinds), "bank_files": " ".join(files)}
                return StepButton(_papers_words(kinds, files), "/record/steps/papers", sends)
            case StepGroup.SENDING if self._page.site.mail_server:
                return StepButton("Send the notices", "/issued-notices/send", {})
            case StepGroup.SENDING:
                return StepButton("Deliver the notices", "/issued-notices")
            case StepGroup.PAYMENTS:
                return StepButton("Record payments", url("/collections", defaulter=self._defaulter))
        return StepButton(first.what, form_for(self._page, first.remedy) if first.remedy else "/record")

    def _may_decide(self, proposal: Proposal) -> bool:
        user = self._page.user
        return self._page.may_act and user.role is Role.approver and user.name != proposal.proposer

    def _to_proposal(self, proposal: Proposal) -> StepButton:
        words = f"{'Review' if self._may_decide(proposal) else 'See'} proposal {proposal.proposal}"
        return StepButton(words, f"/proposals/{proposal.proposal}")

    def _proposal_for(self, step: DefaultStep) -> Proposal | None:
        open_rows = self._proposed if step.status is not StepStatus.DONE else ()
        return next((each.proposal for each in open_rows if any(self._takings(each.command, step))), None)

    def _takings(self, command: Command, step: DefaultStep) -> Iterator[bool]:
        """The ways in which a proposed row may be this step."""
        if isinstance(command, RecordNotice):
            yield step.name == f"{command.kind}-notices"
        elif isinstance(command, InstructPayments):
            yield _FILES.get(step.name) == command.kind
        elif isinstance(command, RecordDelivery):
            yield step.group is StepGroup.SENDING
        elif isinstance(command, SettleInstruction):
            instruction = self._page.history.state.banking.instructions.get(command.target)
            yield instruction is not None and instruction.order.reference in step.references
        elif step.references and (quoted := getattr(command, "target", None)):
            yield quoted in step.references
        elif step.remedy and command.verb == step.remedy.verb:
            about = {
                name: value for name, value in step.remedy.fields.items() if name in ("member", "service", "stage")
            }
            yield all(getattr(command, name, None) in (None, value) for name, value in about.items())


def _waterfall_words(first: DefaultStep) -> str:
    if first.name in _FIGURES:
        return "Record the loss, and run the waterfall"
    return "Run the waterfall, and make its calls" if first.name == "realise" else "Make the calls"


def _papers_words(kinds: Sequence[str], files: Sequence[str]) -> str:
    if kinds and files:
        return "Issue the notices, and write the bank's file"
    return "Issue the notices" if kinds else "Write the bank's file"
