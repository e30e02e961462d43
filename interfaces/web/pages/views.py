"""Any view as a page, and the explanation of a figure."""

from fastapi import APIRouter, Response

from interfaces.spelling import heading
from interfaces.web.pages import log
from interfaces.web.pages.fields import cleaned, controls
from interfaces.web.pages.findings import grouped_findings
from interfaces.web.pages.grids import Leads
from interfaces.web.pages.offers import offers_view
from interfaces.web.pages.page import ForEveryone, Page, see
from interfaces.web.pages.workings import steps_in, steps_of, to_working, wants_working
from interfaces.web.reading import options_for
from ledger import Refusal
from projections.declaration import View
from projections.hypothetical import what_if_in
from projections.views.explain import Step
from projections.views.stress import StressFilters, case_losses

router = APIRouter()
STEPS_SHOWN = 200
_ON_REQUEST = ("stress", "diff")  # one may take a minute, and the other needs something to compare with
_TITLES = {
    "parameters": "Rulebook",
    "diff": "What has changed",
    "status": "All findings",
    "eligible": "Eligible assets",
    "interim": "Interim periods",
}
# Columns for programs, or that would push a figure out of sight. The downloads have them.
_LEFT_OUT = {
    "checklist": ("command", "step"),
    "instructions": ("instruction", "service", "iban"),
    "sample": (*log.LEFT_OUT, "status"),
    "statement": ("line",),
}


@router.get("/views")
def catalogue(page: ForEveryone) -> Response:
    groups: dict[str, list[View]] = {}
    every = page.reader.views.values()
    offered = [declared for declared in every if "all" in page.query or offers_view(declared, page.history.state)]
    for declared in offered:
        groups.setdefault(declared.group.removeprefix("Views: ").capitalize(), []).append(declared)
    return page.render("views.html", "All views", groups=groups, titles=_TITLES, left_out=len(every) - len(offered))


@router.get("/views/{name}")
def show_view(page: ForEveryone, name: str) -> Response:
    declared = page.reader.declared(name)
    if name in ("log", "explain"):
        return see(page.links.url(f"/{name}", **page.options))
    names = [each for each in options_for(page.user, declared) if each not in declared.ignores]
    filters = controls(page, declared.options, names, page.options)
    grid = None
    findings = None
    working = None
    failure = None
    waits = name in _ON_REQUEST or any(control.required for control in filters)
    if page.options or "run" in page.query or not waits:
        try:
            options = page.options | {control.name: cleaned(control) for control in filters}
            answer = page.reader.ask(name, options)
            leads = _in_stress(page) if name == "stress" else None
            grid = page.table(name, answer, hide=_LEFT_OUT.get(name, ()), leads=leads)
            findings = grouped_findings(page, answer.rows) if name == "status" else None
            if name == "stress" and "case" in page.options and wants_working(page):
                working = _working_of_case(page, options)
        except Refusal as refusal:
            failure = refusal
    title = _TITLES.get(name, heading(name))
    shown = {"grid": grid, "findings": findings, "working": working}
    return page.render("view.html", title, failure, view=declared, filters=filters, waits=waits, **shown)


@router.get("/explain")
def explain(page: ForEveryone) -> Response:
    declared = page.reader.declared("explain")
    answer = page.reader.ask("explain", page.options)
    steps = list(steps_of(answer))
    return page.render(
        "explain.html",
        "Explanation",
        filters=controls(page, declared.options, options_for(page.user, declared), page.options),
        grid=page.table("explain", answer, hide=declared.columns),
        steps=steps[:STEPS_SHOWN],
        more=max(0, len(steps) - STEPS_SHOWN),
        wider=_wider(page),
    )


def _working_of_case(page: Page, options: dict[str, str]) -> list[list[Step]]:
    state = page.history.state
    chosen = StressFilters.model_validate({k: v for k, v in options.items() if v})
    run = what_if_in(page.history).run(case_losses(state, chosen))
    return list(steps_in(page, (step for step in run.workings if chosen.service in (None, step.service))))


def _in_stress(page: Page) -> Leads:
    """From the summary of a stress test to the shares in one case, and from a share to its working."""
    if "case" in page.options:
        return lambda _, row: to_working(page, row)
    return lambda _, row: page.here(case=row["case"], member=row["party"] or None, service=row["service"], page=None)


def _wider(page: Page) -> str:
    narrowing = {"subject": None, "layer": None}
    return page.here(**narrowing) if narrowing.keys() & page.options.keys() else ""
