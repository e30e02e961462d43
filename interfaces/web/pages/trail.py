"""For auditors: who could approve on a day, and every change of users, roles and policy."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from interfaces.web.answers import tabulate
from interfaces.web.pages.page import ForOverseers
from interfaces.web.rights import ApproverSpell, approvers_on, day_named
from interfaces.web.trail import NO_LIMIT, TrailAction, TrailLine
from ledger import Refusal

router = APIRouter()
SHOWN = 100
KINDS: dict[str, list[TrailAction]] = {
    "changes": [action for action in TrailAction if action is not TrailAction.sign_in_failed],
    "failed sign-ins": [TrailAction.sign_in_failed],
}


@router.get("/trail")
def trail(page: ForOverseers, before: Annotated[int, Query(ge=1, le=NO_LIMIT)] = NO_LIMIT) -> Response:
    site = page.site
    refusal = None
    try:
        approvers = approvers_on(site.trail, day_named(site.trail, page.options.get("on", "")))
    except Refusal as wrong:
        refusal = wrong
        approvers = approvers_on(site.trail, day_named(site.trail, ""))
    is_download = "download" in page.query
    lines = site.trail.lines(
        KINDS.get(page.options.get("kind", ""), ()),
        subject=page.options.get("name", "").strip(),
        before=NO_LIMIT if is_download else before,
        limit=NO_LIMIT if is_download else SHOWN + 1,
        newest_first=True,
    )
    shown = lines if is_download else lines[:SHOWN]
    spells = tabulate("approvers", ApproverSpell, approvers.rows, page.history)
    return page.render(
        "trail.html",
        "Access trail",
        refusal,
        approvers=approvers,
        spells=page.table("approvers", spells, sortable=False),
        lines=page.table("trail", tabulate("trail", TrailLine, shown, page.history), hide=["hash"], sortable=False),
        older=page.here(before=shown[-1].line) if len(lines) > len(shown) else "",
        kinds=KINDS,
        head=site.trail.head(),
    )
