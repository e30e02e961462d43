"""The European Central Bank's reference rates, as set-rate rows: a table with a column for each currency, or XML."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from interfaces.files.reading.cells import Header, Record
from interfaces.files.reading.columns import column_name, known_columns, letter, unknown_column, word
from interfaces.files.reading.options import Options
from ledger import Refusal, Row
from ledger.refusals import together

_COMMON = {"usd", "gbp", "jpy", "chf", "sek", "nok", "dkk"}
_NO_RATE = ("", "N/A", "#N/A", "-")


def is_rate_table(names: Collection[str]) -> bool:
    return "at" in names and "command" not in names and not _COMMON.isdisjoint(names)


def table_records(
    source: str, headings: Sequence[object], lines: Iterable[tuple[int, list[Any]] | Refusal], options: Options
) -> Iterator[Record | Refusal]:
    names, ignored = [column_name(cell) for cell in headings], {column_name(name) for name in options.ignore}
    dated, headers, wrong = names.index("at"), dict[int, Header](), []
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
            headers[index] = Header(("at", "rate"), (letter(dated), letter(index)), _given(name, options))
    if wrong:
        raise together(wrong)
    _check_wanted(names, source, options)
    for line in lines:
        if isinstance(line, Refusal):
            yield line
            continue
        number, cells = line
        for index, header in headers.items():
            if str(cells[index]).strip().upper() not in _NO_RATE:
                yield Record(f"{source}, row {number}", number, header, (cells[dated], cells[index]))


def xml_records(data: bytes, source: str, options: Options) -> Iterator[Record | Refusal]:
    from interfaces.files.reading.markup import parse_xml

    root = parse_xml(data, source)
    days = [cube for cube in root.iter("Cube") if any(each.attrib.keys() & {"currency", "rate"} for each in cube)]
    if not days:
        statement = any(root.find(f".//{name}") is not None for name in ("Stmt", "Ntfctn"))
        what = "a bank statement; give it to dfl reconcile" if statement else "XML, but not the ECB's eurofxref file"
        raise Refusal("format-is-not-supported", f"it is {what}", source=source)
    _check_wanted([cube.get("currency", "").lower() for day in days for cube in day], source, options)
    header = Header(("at", "currency", "rate"), (), _given("", options))
    for day in days:
        when = day.get("time", "")
        for cube in day:
            currency, rate = cube.get("currency", ""), cube.get("rate", "")
            if _wanted(currency, options) and rate != "N/A":
                yield Record(f"{source}, {when[:20]} {currency[:10]}", 0, header, (when, currency, rate))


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
    return {**given, "command": "set-rate", **({"currency": currency} if currency else {})}


def _wanted(currency: str, options: Options) -> bool:
    return not options.currencies or currency.upper() in map(str.upper, options.currencies)


def _check_wanted(present: Collection[str], source: str, options: Options) -> None:
    if absent := [currency.upper() for currency in options.currencies if currency.lower() not in present]:
        raise Refusal("column-is-missing", f"the file has no rates for {', '.join(absent)}", source=source)
