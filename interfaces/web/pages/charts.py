"""Pictures as inline SVG. Positions are per cents, so they fit any width; the figures always stand beside them."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from markupsafe import Markup

from ledger.rulebook.concepts import Bearer, Funded
from ledger.rulebook.schema import Rulebook

_STYLES = {Bearer.DEFAULTER: "defaulter", Bearer.HOUSE: "house", Bearer.MEMBERS: "members", Bearer.INSURER: "insurer"}


class Stretch(NamedTuple):
    start: Decimal | int
    length: Decimal | int
    style: str


def source_of(rulebook: Rulebook, layer: str) -> str:
    """Whose money a layer is, which gives it its colour."""
    traits = next((each.traits for each in rulebook.waterfall if each.name == layer), None)
    if traits is None:
        return "uncovered"
    return "called" if traits.funded in (Funded.ON_DEMAND, Funded.IN_LAST_RESORT) else _STYLES[traits.bearer]


def _percent(part: Decimal | int, whole: Decimal | int) -> str:
    return f"{Decimal(part) * 100 / (whole or 1):.3f}%"


def bar(whole: Decimal | int, *spans: Stretch) -> Markup:
    """Anything that is not nothing stays visible."""
    least = Decimal(whole) / 300
    shapes = [
        Markup('<rect class="{}" x="{}" width="{}" height="100%"/>').format(
            style, _percent(min(start, whole - least), whole), _percent(max(length, least), whole)
        )
        for start, length, style in spans
        if length > 0
    ]
    return Markup('<svg class="bar" aria-hidden="true">{}</svg>').format(Markup().join(shapes))


def timeline(first: date, last: date, periods: Sequence[tuple[date, date]], day: date, until: date | None) -> Markup:
    """One row of a timeline: a day or a stretch of days, over the shade of the interim periods."""
    days = (last - first).days + 1

    def stretch(style: str, start: date, end: date) -> Markup:
        x = _percent((start - first).days, days)
        width = _percent((end - start).days + 1, days)
        return Markup('<rect class="{}" x="{}" width="{}" height="100%"/>').format(style, x, width)

    shapes = [Markup('<line class="axis" x2="100%" y1="50%" y2="50%"/>')]
    shapes += [stretch("period", *period) for period in periods]
    if until:
        shapes.append(stretch("house", day, until))
    else:
        middle = _percent(2 * (day - first).days + 1, 2 * days)
        shapes.append(Markup('<circle class="moment" cx="{}" cy="50%" r="4"/>').format(middle))
    return Markup('<svg class="bar" aria-hidden="true">{}</svg>').format(Markup().join(shapes))


class Steps(NamedTuple):
    """A balance over time, in a box of 1,000 by 100 with the origin at the top."""

    title: str
    paths: dict[str, str]
    top: Decimal
    first: datetime
    last: datetime
    unchanged_since: bool


def steps(title: str, series: dict[str, list[tuple[datetime, Decimal]]], until: datetime) -> Steps:
    points = [point for own in series.values() for point in own]
    first = min(at for at, _ in points)
    top = max(amount for _, amount in points)
    # A long quiet time since the last movement would squeeze all the movements into the left edge.
    latest = max(at for at, _ in points)
    last = min(until, latest + max((latest - first) / 4, timedelta(days=1)))
    seconds = max(1, int((last - first).total_seconds()))
    paths = {}
    for name, own in series.items():
        moves = (
            f"H{1000 * (at - first).total_seconds() / seconds:.1f}"
            f"V{100 - 100 * max(amount, Decimal()) / (top or 1):.1f}"
            for at, amount in own
        )
        paths[name] = f"M0 100{''.join(moves)}H1000"
    return Steps(title, paths, top, first, last, last < until)
