"""Findings on a page: decisions first, like ones as one, and each with a link to what deals with it."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from interfaces.spelling import heading
from interfaces.web.pages.checklists import StepButton, form_for
from interfaces.web.pages.links import figures_behind
from interfaces.web.pages.page import Page
from ledger.commands import COMMANDS, CallDeficit, RequestReplenishment
from projections.findings.finding import Finding, RemediedFinding
from projections.findings.notices import RETRACT
from projections.remedies import Remedy

ALIKE = 3  # more findings of one kind than this are shown as one
_DECISIONS = "To decide"
_BY_LEVEL = {"alert": "Late or short", "today": "To do today", "notice": "For information"}
_DECIDED = {"decision", "deadline", "uncovered"}
_CALLS = {RequestReplenishment.verb, CallDeficit.verb}
# The page that does the work of a verb which is no command.
_PAGES = {
    "checklist": StepButton("See the next steps", "/default"),
    "collections": StepButton("Collections", "/collections"),
    "import": StepButton("Upload the figures", "/upload"),
    RETRACT.verb: StepButton("Issue the retraction", "/issued-notices"),
    "reconcile": StepButton("Upload a statement", "/upload/statement"),
    "send-notices": StepButton("Deliver the notices", "/issued-notices"),
}
# Where a command's name would not say what the link is for.
_WORDS = {
    "apply-suspense": "Apply it",
    "calculate-requirements": "Set requirements",
    "contribute": "Record a payment",
    "fund-capital": "Add capital",
    "instruct-payments": "Instruct it anew",
    "realise": "Run the waterfall",
    "refund-suspense": "Refund it",
    "reject-instruction": "Record a rejection",
    "request-replenishment": "Make the call",
    "require": "Set a requirement",
    "retain-contribution": "Change the sum",
}


class ShownFinding(NamedTuple):
    """`parts` are the findings that it stands for, if it sums several."""

    finding: Finding
    buttons: list[StepButton]
    parts: list["ShownFinding"]


def grouped_findings(page: Page, findings: Iterable[RemediedFinding]) -> dict[str, list[ShownFinding]]:
    """By heading, in the order shown."""
    alike: dict[tuple[str, ...], list[RemediedFinding]] = {}
    for each in sorted(findings, key=lambda finding: finding.topic != "decision"):
        verbs = (remedy.verb for remedy in each.remedies)
        kind = (_heading_of(each), each.level, each.topic, each.service, each.currency, *verbs)
        alike.setdefault(kind, []).append(each)
    groups: dict[str, list[ShownFinding]] = {title: [] for title in (_DECISIONS, *_BY_LEVEL.values())}
    for (title, *_), own in alike.items():
        shown = [ShownFinding(each, _buttons(page, each), []) for each in own]
        groups[title] += [_as_one(shown)] if len(shown) > ALIKE else shown
    return {title: shown for title, shown in groups.items() if shown}


def _heading_of(finding: RemediedFinding) -> str:
    """A shortfall that a call would mend is the house's decision, and not the member's fault."""
    is_to_call = finding.remedies[0].verb in _CALLS
    return _DECISIONS if finding.topic in _DECIDED or is_to_call else _BY_LEVEL[finding.level]


def _buttons(page: Page, finding: RemediedFinding) -> list[StepButton]:
    """Whoever only reads, or looks at the past, is led to the figures instead."""
    if page.may_act:
        return [_button(page, remedy) for remedy in finding.remedies]
    return [StepButton("See the figures", page.links.url(figures_behind(finding.topic)))]


def _button(page: Page, remedy: Remedy) -> StepButton:
    if remedy.verb in COMMANDS:
        return StepButton(_WORDS.get(remedy.verb, heading(remedy.verb)), form_for(page, remedy))
    place = _PAGES.get(remedy.verb, StepButton("See the figures", f"/views/{remedy.verb}"))
    return place._replace(address=page.links.url(place.address, **remedy.fields))


def _in_common(findings: Sequence[Finding]) -> str:
    first = findings[0].what
    return first if all(each.what == first for each in findings) else f"{len(findings):,} findings such as “{first}”"


def _as_one(shown: list[ShownFinding]) -> ShownFinding:
    """It has the links that all its parts have."""
    findings = [each.finding for each in shown]
    first = findings[0]
    amounts = [each.amount for each in findings if each.amount is not None]
    parties = {each.party for each in findings}
    whole = first._replace(
        party=first.party if len(parties) == 1 else f"{len(parties):,} parties",
        what=_in_common(findings),
        amount=sum(amounts, Decimal()) if len(amounts) == len(findings) else None,
        due=min((each.due for each in findings if each.due), default=None),
    )
    common = [button for button in shown[0].buttons if all(button in each.buttons for each in shown)]
    return ShownFinding(whole, common, shown)
