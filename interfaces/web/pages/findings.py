"""The findings on Today: decisions first, like ones as one, and each with a link to what deals with it."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from interfaces.web.pages.checklists import StepButton, form_for
from interfaces.web.pages.page import Page
from interfaces.web.pages.templating import heading
from projections.findings.finding import Finding, RemediedFinding

ALIKE = 3  # more findings of one kind than this are shown as one
_DECISIONS = "To decide"
_BY_LEVEL = {"alert": "Late or short", "today": "To do today", "notice": "For information"}
_DECIDED = {"decision", "deadline", "uncovered"}
# Where a finding is dealt with, if no one command does it.
_PLACES = {
    **dict.fromkeys(("rejected", "returned", "held back"), StepButton("Collections", "/collections")),
    **dict.fromkeys(("cover 1", "cover 2", "fund"), StepButton("Fund size", "/views/fund-size")),
    **dict.fromkeys(("stale", "missing"), StepButton("Upload the figures", "/upload")),
    **dict.fromkeys(("exit", "retention"), StepButton("Exits", "/views/exits")),
    "instructed": StepButton("Instructions", "/views/instructions"),
    "notices": StepButton("Notices", "/issued-notices"),
    "interim period": StepButton("Interim periods", "/views/interim"),
    "collateral": StepButton("Collateral", "/views/collateral"),
    "capital": StepButton("Capital", "/views/capital"),
    "shortfall": StepButton("Balances", "/views/balances"),
    "suspense": StepButton("Suspense", "/views/suspense"),
    "uncovered": StepButton("Defaults", "/defaults"),
    "decision": StepButton("Log", "/log"),
    "deadline": StepButton("Calendar", "/views/calendar"),
}
_ANYWHERE = StepButton("All findings", "/views/status")


class ShownFinding(NamedTuple):
    """`parts` are the findings that it stands for, if it sums several."""

    finding: Finding
    buttons: list[StepButton]
    parts: list["ShownFinding"]


def grouped_findings(page: Page, findings: Iterable[Finding]) -> dict[str, list[ShownFinding]]:
    """By heading, in the order shown."""
    alike: dict[tuple[str, ...], list[Finding]] = {}
    for each in sorted(findings, key=lambda finding: finding.topic != "decision"):
        verbs = (remedy.verb for remedy in each.remedies) if isinstance(each, RemediedFinding) else ()
        alike.setdefault((_heading_of(each), each.level, each.topic, each.service, each.currency, *verbs), []).append(
            each
        )
    groups: dict[str, list[ShownFinding]] = {title: [] for title in (_DECISIONS, *_BY_LEVEL.values())}
    for (title, *_), own in alike.items():
        shown = [ShownFinding(each, _buttons(page, each), []) for each in own]
        groups[title] += [_as_one(shown)] if len(shown) > ALIKE else shown
    return {title: shown for title, shown in groups.items() if shown}


def _heading_of(finding: Finding) -> str:
    """A shortfall that a call would mend is the house's decision, and not the member's fault."""
    is_to_call = finding.topic == "shortfall" and isinstance(finding, RemediedFinding)
    return _DECISIONS if finding.topic in _DECIDED or is_to_call else _BY_LEVEL[finding.level]


def _buttons(page: Page, finding: Finding) -> list[StepButton]:
    may_act = page.in_treasury and not page.bar.tense
    if may_act and isinstance(finding, RemediedFinding):
        return [StepButton(heading(remedy.verb), form_for(page, remedy)) for remedy in finding.remedies]
    place = _PLACES.get(finding.topic, _ANYWHERE)
    if place.address == "/upload":
        return [place if may_act else _ANYWHERE._replace(address=page.links.url(_ANYWHERE.address))]
    return [place._replace(address=page.links.url(place.address))]


def _in_common(findings: list[Finding]) -> str:
    """Their number, and the advice after the semicolon if they all give the same."""
    advice = {each.what.partition("; ")[2] for each in findings}
    number = f"{len(findings):,} findings"
    return f"{number}; for each, {advice.pop()}" if len(advice) == 1 and all(advice) else number


def _as_one(shown: list[ShownFinding]) -> ShownFinding:
    findings = [each.finding for each in shown]
    first = findings[0]
    amounts = [each.amount for each in findings if each.amount is not None]
    parties = {each.party for each in findings}
    whole = first._replace(
        party=first.party if len(parties) == 1 else f"{len(parties):,} parties",
        what=first.what if all(each.what == first.what for each in findings) else _in_common(findings),
        amount=sum(amounts, Decimal()) if len(amounts) == len(findings) else None,
        due=min((each.due for each in findings if each.due), default=None),
    )
    common = [button for button in shown[0].buttons if all(button in each.buttons for each in shown)]
    return ShownFinding(whole, common, shown)
