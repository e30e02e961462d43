"""What happened after a declaration, and what falls due, against the interim period."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from pydantic_core import to_json

from interfaces.spelling import heading
from interfaces.web.answers import tabulate
from interfaces.web.pages.charts import timeline
from interfaces.web.pages.grids import Grid
from interfaces.web.pages.page import Page
from interfaces.web.wording.names import noun_for
from ledger import History


class TimelineRow(NamedTuple):
    day: date
    event: str
    until: date | None = None
    entry: int | None = None


def timeline_of(page: Page, defaulter: str, calls: Sequence[Any]) -> Grid:
    state = page.history.state
    periods = [
        TimelineRow(period.start, f"Interim period{f', {service}' if service else ''}", period.last_day)
        for service, own in sorted(state.periods.items())
        for period in own
        if any(default.defaulter == defaulter for default in period.defaults)
    ]
    declared = [TimelineRow(state.defaults[defaulter].day, "Declared in default")]
    recorded = declared if page.is_member else list(_recorded(page.history, defaulter))
    due = dict.fromkeys(TimelineRow(call.due, f"{heading(call.kind)} due") for call in calls)
    rows = sorted([*recorded[:1], *periods, *recorded[1:], *due], key=lambda row: row.day)
    first = rows[0].day
    last = max(row.until or row.day for row in rows)
    if state.today <= last:
        rows = sorted(
            [*rows, TimelineRow(state.today, "The day shown" if page.bar.tense else "Today")], key=lambda row: row.day
        )
    shaded = [(period.day, period.until or period.day) for period in periods]
    draw = ("event", lambda row: timeline(first, last, shaded, row.day, row.until))
    return page.table("timeline", tabulate("timeline", TimelineRow, rows, page.history), draw=draw)


def _recorded(history: History, defaulter: str) -> Iterator[TimelineRow]:
    """The first entry of each kind on each day that concerns the default; payments are in the table of calls."""
    zone = history.rulebook.zone
    seen = set[tuple[date, str]]()
    for entry in history.entries(history.state.defaults[defaulter].declared, holding=[to_json(defaulter)]):
        events = entry.data["events"]
        key = (entry.at.astimezone(zone).date(), entry.verb)
        about = any(defaulter in (event.get("defaulter"), event.get("cause")) for event in events)
        if about and key not in seen and not entry.verb.startswith("pay-"):
            seen.add(key)
            yield TimelineRow(key[0], heading(noun_for(entry.verb)), entry=entry.number)
