"""What a paper is made of, and its setting as PDF. Text reaches the template only as JSON, never as markup."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from interfaces.extras import require
from interfaces.spelling import heading
from ledger import History
from ledger.derived.parties import details_of
from ledger.records.parties import PartyDetails
from ledger.store.drill_mark import DRILL, warning_of
from ledger.values import HOUSE

Cell = str | Decimal | date | None
Pairs = Sequence[tuple[str, str]]
FULL_BAR = 10_000  # as in paper.typ
_MONTHS = "January February March April May June July August September October November December"
# All but the Latin, Greek and Cyrillic that the built-in fonts are known to have.
_UNCOMMON = re.compile(r"[^\x20-\x7e\xa0-\u017f\u038e-\u03a1\u03a3-\u03ce\u0400-\u045f\u2010-\u2027\u2212]")


def figure(amount: Decimal, currency: str = "") -> str:
    return f"{currency}\xa0{amount:,f}".strip().replace("-", "\u2212")


def day(when: date) -> str:
    """In English whatever the locale. An instant also shows its time and zone."""
    text = f"{when.day}\xa0{_MONTHS.split()[when.month - 1]}\xa0{when.year}"
    return f"{text}, {when:%H:%M}\xa0{when:%Z}" if isinstance(when, datetime) else text


def words(name: str) -> str:
    """A rulebook's name for a layer, service or kind, as it starts a line."""
    return heading(name)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    aside: str = ""
    kind: str = "heading"


@dataclass(frozen=True)
class Text:
    text: str
    small: bool = False
    kind: str = "text"


@dataclass(frozen=True)
class Panel:
    """The few figures that the reader must not miss: the first is set large. `note` says what to do about them."""

    items: Pairs
    note: str = ""
    kind: str = "panel"


@dataclass(frozen=True)
class PaperTable:
    """Amounts are set flush right. `total` is a last row, in bold; the column `wide` takes the spare room."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()
    wide: int = 0
    kind: str = "table"
    right: list[bool] = field(init=False)

    def __post_init__(self) -> None:
        amounts = [any(isinstance(row[n], Decimal) for row in self.rows) for n in range(len(self.columns))]
        object.__setattr__(self, "right", amounts)


@dataclass(frozen=True)
class WorkingBlock:
    """One step of a calculation, line by line."""

    title: str
    clause: str
    method: str
    lines: Pairs
    kind: str = "working"


class ChartBar(NamedTuple):
    """`start` and `length` are parts of `FULL_BAR`, and `colour` is its place in the chart's legend."""

    label: str
    figure: str
    start: int
    length: int
    colour: int


@dataclass(frozen=True)
class Chart:
    bars: Sequence[ChartBar]
    legend: Sequence[str]
    kind: str = "chart"


class TimelineLine(NamedTuple):
    """Only a day's first line has its `day`. `entries` are those that record it, if any do."""

    day: str
    time: str
    what: str
    entries: str


@dataclass(frozen=True)
class Timeline:
    moments: Sequence[TimelineLine]
    kind: str = "timeline"


@dataclass(frozen=True)
class SignOff:
    """The end of a letter. Any of its lines may be empty."""

    remark: str
    on_behalf: str
    name: str
    title: str
    kind: str = "sign-off"


Block = Heading | Text | Panel | PaperTable | WorkingBlock | Chart | Timeline | SignOff


def typeset(
    history: History,
    title: str,
    facts: Pairs,
    blocks: Sequence[Block],
    *,
    sender: PartyDetails | None = None,
    dated: date | None = None,
) -> bytes:
    """A PDF/A whose footer names the entry and hash. The same history always gives the same bytes.

    A letter has a `sender` and is `dated`. Any other paper is headed by the house as it was at the history's instant.
    """
    require("pdf")
    import typst

    rulebook = history.rulebook
    as_of = history.as_of.astimezone(rulebook.zone)
    house = sender or details_of(history.state, HOUSE)
    written = dated or as_of.date()
    paper = {
        "house": house.name or rulebook.title,
        "address": " · ".join(filter(None, (", ".join(house.address_lines), house.lei and f"LEI\xa0{house.lei}"))),
        "edition": rulebook.edition,
        "dated": day(dated) if dated else "",
        "title": f"{DRILL}: {title}" if history.drill else title,
        "drill": warning_of(history.drill),
        "facts": facts,
        "blocks": [asdict(block) for block in blocks],
        "source": f"As of {day(as_of)}, from the book up to entry {history.entry}",
        "hash": history.hash,
        "date": {"year": written.year, "month": written.month, "day": written.day},
    }
    data = json.dumps(paper, default=_cell, ensure_ascii=False)
    # PDF/A admits no missing glyph. A name in another script gets the machine's fonts, or else its code points.
    for system_fonts in (False, True):
        try:
            return _compile(data, system_fonts)
        except typst.TypstError:
            if not _UNCOMMON.search(data):
                raise
    return _compile(_UNCOMMON.sub(lambda found: f"[U+{ord(found.group()):04X}]", data), False)


def _cell(value: Decimal | date) -> str:
    return figure(value) if isinstance(value, Decimal) else day(value)


def _compile(data: str, system_fonts: bool) -> bytes:
    import typst

    template = files(__package__).joinpath("paper.typ").read_bytes()
    compiler = typst.Compiler(template, font_paths=_fonts(system_fonts), sys_inputs={"paper": data})
    pdf = compiler.compile(format="pdf", pdf_standards="a-2b")
    assert isinstance(pdf, bytes)
    return pdf


@cache
def _fonts(system_fonts: bool) -> Any:
    import typst

    return typst.Fonts(include_system_fonts=system_fonts)
