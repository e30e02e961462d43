"""The European Central Bank's reference rates, as set-rate rows: a table with a column for each currency, or XML."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, time
from zoneinfo import ZoneInfo

from interfaces.files.reading import limits
from interfaces.files.reading.cells import HeaderRow, Record
from interfaces.files.reading.columns import column_name, known_columns, letter, unknown_column, word
from interfaces.files.reading.content import Content
from interfaces.files.reading.formats import not_supported
from interfaces.files.reading.lines import Line, wording
from interfaces.files.reading.markup import XmlTags, check_document
from interfaces.files.reading.options import Options
from interfaces.files.reading.rate_base import BASE_COLUMNS, NO_RATE, check_base, check_euro_rate, is_footnote
from ledger import Refusal, Row
from ledger.refusals import together

_COMMON = {"eur", "usd", "gbp", "jpy", "chf", "sek", "nok", "dkk"}
_NOTED = 20  # footnotes that get a note each


def is_rate_table(names: Collection[str]) -> bool:
    return "at" in names and "command" not in names and not _COMMON.isdisjoint(names)


def table_records(
    source: str, headings: Sequence[object], lines: Iterable[Line | Refusal], options: Options
) -> Iterator[Record | Refusal]:
    names = [column_name(cell) for cell in headings]
    ignored = {column_name(name) for name in options.ignore}
    dated = names.index("at")
    headers: dict[int, HeaderRow] = {}
    wrong = []
    for index, name in enumerate(names):
        where = f"{source}, column {letter(index)}"
        if not name or name in ignored or index == dated:
            continue
        if name in names[:index]:
            wrong.append(
                Refusal("column-is-repeated", f"an earlier column is headed {headings[index]} too", source=where)
            )
        elif name in known_columns():
            message = f"a table of rates has only a date and currencies; leave {name} out with --ignore-column"
            wrong.append(Refusal("column-is-unknown", message, source=where))
        elif not re.fullmatch("[a-z]{3}", name):
            wrong.append(unknown_column(headings[index], where))
        elif _wanted(name, options):
            headers[index] = HeaderRow(("at", "rate"), (letter(dated), letter(index)), _given(name, options))
    if wrong:
        raise together(wrong)
    if not any(re.fullmatch("[a-z]{3}", name) for name in names if name != "eur"):
        raise Refusal("column-is-missing", "the table has no currency but the euro itself", source=source)
    _check_wanted(names, source, options)
    footnotes = 0
    for line in lines:
        if isinstance(line, Refusal):
            yield line
            continue
        number, cells = line
        if is_footnote(cells, names):
            footnotes += 1
            if footnotes <= _NOTED:
                options.note(f"{source}: row {number} has no rate, and was left out: {wording(cells)[:80]!r}.")
        for index, header in headers.items():
            if str(cells[index]).strip().upper() not in NO_RATE:
                yield Record(f"{source}, row {number}", number, header, (cells[dated], cells[index]))
    if footnotes > _NOTED:
        options.note(f"{source}: so were {footnotes - _NOTED:,} more rows without a rate.")


def xml_records(content: Content, options: Options) -> Iterator[Record | Refusal]:
    """A `Cube` for each day holds a `Cube` for each currency."""
    source = content.source
    check_document(content, limits.XML_ELEMENTS)
    header = HeaderRow(("at", "currency", "rate"), (), _given("", options))
    present: set[str] = set()
    days = [""] * (limits.NESTING + 1)  # by depth: the day that the element open there names
    for tag in XmlTags(content):
        days[tag.depth] = tag.attributes.get("time", "")
        check_base(tag.attributes.get("base", ""), source)
        if tag.parent != "Cube" or not tag.attributes.keys() & {"currency", "rate"}:
            continue
        day = days[tag.depth - 1]
        currency = tag.attributes.get("currency", "")
        rate = tag.attributes.get("rate", "")
        where = f"{source}, {day[:20]} {currency[:10]}"
        present.add(currency[:10].strip().lower())
        if currency.strip().upper() == "EUR":
            check_euro_rate(rate, where)
        elif _wanted(currency, options) and rate != "N/A":
            yield Record(where, 0, header, (day, currency, rate))
    if not present:
        raise not_supported("XML, but not the ECB's eurofxref file", source)
    _check_wanted(present, source, options)


def chosen(rows: list[Row | Refusal], zone: ZoneInfo, options: Options) -> list[Row | Refusal]:
    """The rates from the day asked for. A bad date is listed once, not once for each currency."""
    start = datetime.combine(options.since, time(), zone) if options.since else None
    faults = {str(row): row for row in rows if isinstance(row, Refusal)}
    rates = (row for row in rows if isinstance(row, Row))
    return [*faults.values(), *(r for r in rates if not (start and isinstance(r.at, datetime) and r.at < start))]


def _given(currency: str, options: Options) -> dict[str, object]:
    if options.command and word(options.command, "-") != "set-rate":
        raise Refusal("option-is-invalid", f"the file is read as rates, so it cannot hold {options.command} rows")
    given = {column_name(name): value for name, value in options.given.items()}
    for name in BASE_COLUMNS:
        check_base(given.pop(name, ""), "--with")
    return {**given, "command": "set-rate", **({"currency": currency} if currency else {})}


def _wanted(currency: str, options: Options) -> bool:
    code = currency.strip().upper()
    return code != "EUR" and (not options.currencies or code in map(str.upper, options.currencies))


def _check_wanted(present: Collection[str], source: str, options: Options) -> None:
    if absent := [currency.upper() for currency in options.currencies if currency.lower() not in present]:
        raise Refusal("column-is-missing", f"the file has no rates for {', '.join(absent)}", source=source)
