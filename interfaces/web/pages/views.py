"""Any view as a page, and the explanation of a figure."""

from fastapi import APIRouter, Response

from interfaces.web.access.member_explanations import steps_of
from interfaces.web.pages.fields import cleaned, controls
from interfaces.web.pages.grids import Leads
from interfaces.web.pages.page import ForEveryone, Page, see
from interfaces.web.pages.templating import heading
from interfaces.web.reading import options_for
from ledger import Refusal
from projections.declaration import View

router = APIRouter()
STEPS_SHOWN = 200
_ON_REQUEST = ("stress", "diff")  # one may take a minute, and the other needs something to compare with
_TITLES = {"parameters": "Rulebook"}


@router.get("/views")
def catalogue(page: ForEveryone) -> Response:
    groups: dict[str, list[View]] = {}
    for declared in sorted(page.reader.views.values(), key=lambda view: view.group, reverse=True):
        groups.setdefault(declared.group.removeprefix("Views: ").capitalize(), []).append(declared)
    return page.render("views.html", "All views", groups=groups)


@router.get("/views/{name}")
def show_view(page: ForEveryone, name: str) -> Response:
    declared = page.reader.declared(name)
    if name in ("log", "explain"):
        return see(page.links.url(f"/{name}", **page.options))
    filters = controls(page, declared.options, options_for(page.user, declared), page.options)
    grid, failure = None, None
    waits = name in _ON_REQUEST or any(control.required for control in filters)
    if page.options or "run" in page.query or not waits:
        try:
            answer = page.reader.ask(name, page.options | {control.name: cleaned(control) for control in filters})
            grid = page.table(name, answer, leads=_to_case(page) if name == "stress" else None)
        except Refusal as refusal:
            failure = refusal
    title = _TITLES.get(name, heading(name))
    return page.render("view.html", title, failure, view=declared, filters=filters, grid=grid, waits=waits)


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


def _to_case(page: Page) -> Leads | None:
    """From the summary of a stress test to the shares in one case."""
    if "case" in page.options:
        return None
    return lambda _, row: page.here(case=row["case"], member=row["party"] or None, service=row["service"], page=None)


def _wider(page: Page) -> str:
    narrowing = {"subject": None, "layer": None}
    return page.here(**narrowing) if narrowing.keys() & page.options.keys() else ""
