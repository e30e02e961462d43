"""A sheet of cells as records: finding the header, and passing over what is no part of the table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from interfaces.files.reading import ecb, limits
from interfaces.files.reading.cells import Header, Record
from interfaces.files.reading.columns import (
    ENVELOPE,
    TABLES,
    column_name,
    command_of_table,
    known_columns,
    letter,
    unknown_column,
    word,
)
from interfaces.files.reading.options import Options
from ledger import Refusal
from ledger.commands import COMMANDS
from ledger.refusals import together

Line = tuple[int, list[Any]]  # a row's number, as a spreadsheet shows it, and its cells
_FIGURES = {"at", "amount", "rate", "price", "quantity", *(name for _, amounts in TABLES.values() for name in amounts)}
_SPLIT_NUMBER = re.compile(r",-?\d{1,3},\d{3}(\.\d+)?,|,-?\d+,\d\d?,")


class Table(NamedTuple):
    source: str
    title: str  # the name of the sheet or file, which may say what a plain table holds
    above: list[Line]
    heading: Line
    lines: Iterator[Line]
    separator: str = ""


def blank(cells: Iterable[object]) -> bool:
    return not any(cell != "" and str(cell).strip() for cell in cells)


def likeness(cells: Sequence[object]) -> int:
    """How many of the cells are the names of columns."""
    names = {column_name(cell) for cell in cells[: limits.COLUMNS] if cell != ""}
    return len(names) if ecb.is_rate_table(names) else len(names & known_columns())


def find_table(source: str, title: str, lines: Iterator[Line], separator: str = "") -> Table | None:
    top = list(islice(lines, limits.TITLE_ROWS + 1))
    scores = [likeness(cells) for _, cells in top]
    if max(scores, default=0) < 2:
        return None
    place = scores.index(max(scores))
    return Table(source, title, top[:place], top[place], chain(top[place + 1 :], lines), separator)


def is_rates(table: Table) -> bool:
    return ecb.is_rate_table({column_name(cell) for cell in table.heading[1][: limits.COLUMNS]})


def header_of(headings: Sequence[object], letters: Sequence[str], title: str, source: str, options: Options) -> Header:
    """Every column is accounted for: it is a field, the user has left it out, or it is refused."""
    ignored = {column_name(name) for name in options.ignore}
    given: dict[str, object] = {column_name(name): value for name, value in options.given.items()}
    given |= {"command": options.command} if options.command else {}
    names = [None if own in ignored else own or None for own in map(column_name, headings)]
    wrong = []
    for index, name in enumerate(names):
        where = f"{source}, column {letters[index]}" if letters else source
        if name and name not in known_columns():
            wrong.append(unknown_column(headings[index], where))
        elif name and (name in names[:index] or name in given):
            again = "an option gives it too" if name in given else "an earlier column gives it too"
            wrong.append(Refusal("column-is-repeated", f"this column gives {name}, and {again}", source=where))
    for _, amounts in TABLES.values():
        if len(both := [name for name in amounts if name in names]) > 1:
            wrong.append(Refusal("column-is-repeated", f"{' and '.join(both)} each give the amount", source=source))
    wrong += [unknown_column(name, "--with") for name in given if name not in known_columns()]
    defaults = {name: value for name, value in options.defaults.items() if name not in (*names, *given)}
    given |= defaults
    columns = [*filter(None, names), *given]
    if "at" not in columns and not wrong:
        message = "every row needs at, its date or time; add it, or give one for all, as in --with at=2025-03-04"
        wrong.append(Refusal("column-is-missing", message, field="at", source=source))
    if wrong:
        raise together(wrong)
    if "command" not in columns:
        given["command"] = command_of_table(columns, title, source)
    return Header(names, letters, given, frozenset(defaults).difference(ENVELOPE))


def records(table: Table, options: Options) -> tuple[str, Iterator[Record | Refusal]]:
    """What the table holds, as a command's name or as "journal", and its rows."""
    number, headings = table.heading
    where = f"{table.source}, row {number}"
    if len(headings) > limits.COLUMNS and not blank(headings[limits.COLUMNS :]):
        raise Refusal("file-has-too-many-columns", f"the limit is {limits.COLUMNS:,} columns", source=where)
    headings = headings[: limits.COLUMNS]
    _check_title(table, options)
    lines = _body(table, headings, options)
    if is_rates(table):
        return "set-rate", ecb.table_records(table.source, headings, lines, options)
    header = header_of(headings, [letter(index) for index in range(len(headings))], table.title, where, options)
    rows = (
        line if isinstance(line, Refusal) else Record(f"{table.source}, row {line[0]}", line[0], header, line[1])
        for line in lines
    )
    return str(header.given.get("command", "journal")), rows


def _check_title(table: Table, options: Options) -> None:
    titles = [(number, cells) for number, cells in table.above if not blank(cells)]
    names = [column_name(cell) for cell in table.heading[1][: limits.COLUMNS]]
    for number, cells in titles:
        filled = [cell for cell in cells if not blank([cell])]
        if len(filled) == likeness(cells) > 1:
            message = f"this is a header, and so is row {table.heading[0]}; give each table a sheet or file of its own"
            raise Refusal("row-is-above-the-header", message, source=f"{table.source}, row {number}")
        dated = len(filled) > 2 and re.match(r"\d+[-/.]\d+[-/.]\d", str(filled[0]))
        figured = len(filled) >= min(3, sum(map(bool, names))) and any(
            name in _FIGURES and re.match(r"\s*[-(]?\d", str(cell)) for name, cell in zip(names, cells, strict=False)
        )
        if dated or figured or (len(filled) > 1 and any(word(cell, "-") in COMMANDS for cell in filled)):
            message = f"this looks like a row to record, but the header is row {table.heading[0]}; move it below"
            raise Refusal("row-is-above-the-header", message, source=f"{table.source}, row {number}")
    if titles:
        options.note(f"{table.source}: the header is row {table.heading[0]}; what is above it was taken for a title.")


def _body(table: Table, headings: list[Any], options: Options) -> Iterator[Line | Refusal]:
    """The rows that hold something, each as wide as the header."""
    width, ignored = len(headings), {word(name) for name in options.ignore}
    unnamed = [i for i, cell in enumerate(headings) if blank([cell]) and word(letter(i)) not in ignored]
    dated = next((i for i, cell in enumerate(headings) if column_name(cell) == "at"), None)
    for number, cells in table.lines:
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        first = cells[dated or 0]
        if type(first) is str and not first[:1].isdigit():  # no date, so it may be no row
            if blank(cells) or cells == headings:
                continue
            if dated is not None and _is_total(cells):  # in a table without dates, Total may be a member
                options.note(f"{table.source}: row {number} is a total, and was left out.")
                continue
        if unnamed or len(cells) > width:
            if stray := _stray(table, number, cells, [*unnamed, *range(width, len(cells))], ignored):
                yield stray
                continue
            del cells[width:]
        yield number, cells


def _is_total(cells: list[Any]) -> bool:
    label, *rest = (cell for cell in cells if not blank([cell]))
    figures = not any(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in rest)
    return figures and word(label).rstrip(":") in ("total", "totals", "grand_total", "sum", "summa", "totalt")


def _stray(table: Table, number: int, cells: list[Any], unnamed: list[int], ignored: set[str]) -> Refusal | None:
    where = f"{table.source}, row {number}"
    longer = table.separator == "," and len(cells) > len(table.heading[1])
    if longer and (split := _SPLIT_NUMBER.search(f",{','.join(cells)},")):
        message = f"the row has more cells than the header; if {split[0].strip(',')} is one number, put it in quotes"
        return Refusal("cell-has-no-column", message, source=where)
    for index in unnamed:
        if cells[index] != "" and not blank([cells[index]]) and word(column := letter(index)) not in ignored:
            message = f"{str(cells[index])[:40]!r} has no heading; add one, or give --ignore-column {column}"
            return Refusal("cell-has-no-column", message, source=f"{where}, cell {column}{number}")
    return None
