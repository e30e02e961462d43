"""A sheet of cells as records: finding the header, and passing over what is no part of the table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from interfaces.files.reading import ecb, limits, rate_base, titles
from interfaces.files.reading.cells import HeaderRow, Record
from interfaces.files.reading.columns import (
    ENVELOPE,
    TABLES,
    column_name,
    command_of_table,
    known_columns,
    lacking_columns,
    letter,
    unknown_column,
    word,
)
from interfaces.files.reading.lines import Line, blank
from interfaces.files.reading.options import Options
from interfaces.files.reading.totals import TotalRows
from ledger import Refusal
from ledger.commands import COMMANDS
from ledger.refusals import together

_FIGURES = {"at", "amount", "rate", "price", "quantity", *(name for _, amounts in TABLES.values() for name in amounts)}
_SPLIT_NUMBER = re.compile(r",-?\d{1,3},\d{3}(\.\d+)?,|,-?\d+,\d\d?,")


class Table(NamedTuple):
    source: str
    title: str  # the name of the sheet or file, which may say what a plain table holds
    above: list[Line]
    heading: Line
    lines: Iterator[Line]
    separator: str
    named: int  # how many of the heading's cells are the names of columns

    @property
    def is_headed(self) -> bool:
        """One such name may be a title's, or a note's."""
        return self.named > 1


def likeness(cells: Sequence[object]) -> int:
    """How many of the cells are the names of columns."""
    names = {column_name(cell) for cell in cells[: limits.COLUMNS] if cell != ""}
    return len(names) if ecb.is_rate_table(names) else len(names & known_columns())


def find_table(source: str, title: str, lines: Iterator[Line], separator: str = "") -> Table | None:
    """The heading is the first rows' best attempt at one, however poor. None if they are empty."""
    top = [line for line in islice(lines, limits.TITLE_ROWS + 1) if not blank(line[1])]
    if not top:
        return None
    scores = [likeness(cells) for _, cells in top]
    named = max(scores)
    place = scores.index(named)
    return Table(source, title, top[:place], top[place], chain(top[place + 1 :], lines), separator, named)


def is_rates(table: Table) -> bool:
    return ecb.is_rate_table({column_name(cell) for cell in table.heading[1]})


def header_of(
    headings: Sequence[object], letters: Sequence[str], title: str, source: str, options: Options
) -> HeaderRow:
    """Every column is accounted for: it is a field, the user has left it out, or it is refused."""
    ignored = {column_name(name) for name in options.ignore}
    given: dict[str, object] = {column_name(name): value for name, value in options.given.items()}
    given |= {"command": options.command} if options.command else {}
    names = [None if own in ignored else own or None for own in map(column_name, headings)]
    defaults = {name: value for name, value in options.defaults.items() if name not in (*names, *given)}
    columns = [*filter(None, names), *given, *defaults]
    lacking = lacking_columns(word((given | defaults).get("command", ""), "-"), columns)
    wrong = []
    for index, name in enumerate(names):
        where = f"{source}, column {letters[index]}" if letters else source
        if name and name not in known_columns():
            wrong.append(unknown_column(headings[index], where, lacking))
        elif name and (name in names[:index] or name in given):
            again = "an option gives it too" if name in given else "an earlier column gives it too"
            wrong.append(Refusal("column-is-repeated", f"this column gives {name}, and {again}", source=where))
    for _, amounts in TABLES.values():
        if len(both := [name for name in amounts if name in names]) > 1:
            wrong.append(Refusal("column-is-repeated", f"{' and '.join(both)} each give the amount", source=source))
    wrong += [unknown_column(name, "--with") for name in given if name not in known_columns()]
    given |= defaults
    if "at" not in columns and not wrong:
        message = "every row needs at, its date or time; add it, or give one for all, as in --with at=2025-03-04"
        wrong.append(Refusal("column-is-missing", message, field="at", source=source))
    if wrong:
        raise together(wrong)
    if "command" not in columns:
        given["command"] = command_of_table(columns, title, source)
    return HeaderRow(names, letters, given, frozenset(defaults).difference(ENVELOPE))


def records(table: Table, options: Options) -> tuple[str, Iterator[Record | Refusal]]:
    """What the table holds, as a command's name or as "journal", and its rows."""
    number, headings = table.heading
    where = f"{table.source}, row {number}"
    names = [column_name(cell) for cell in headings]
    _check_heading(table, names)
    _check_title(table, options)
    lines = _body(table, options)
    if is_rates(table) or ({"currency", "rate"} <= {*names} and "command" not in names):
        lines, options = _per_euro(table, lines, options)
    if is_rates(table):
        return "set-rate", ecb.table_records(table.source, headings, lines, options)
    header = header_of(headings, [letter(index) for index in range(len(headings))], table.title, where, options)
    return str(header.given.get("command", "journal")), _records(table.source, header, lines)


def _records(source: str, header: HeaderRow, lines: Iterator[Line | Refusal]) -> Iterator[Record | Refusal]:
    """A record may have to wait for the end of the file, so it does not keep the cells that are left out."""
    kept = [index for index, name in enumerate(header.names) if name]
    narrow = replace(header, names=[header.names[i] for i in kept], letters=[header.letters[i] for i in kept])
    for line in lines:
        if isinstance(line, Refusal):
            yield line
        else:
            number, cells = line
            own = cells if len(cells) == len(kept) else [cells[index] for index in kept]
            yield Record(f"{source}, row {number}", number, narrow, own)


def _per_euro(
    table: Table, lines: Iterator[Line | Refusal], options: Options
) -> tuple[Iterator[Line | Refusal], Options]:
    """The lines of a table of rates, checked for another base, and the options with the base dealt with."""
    bases = {name: base for name, base in options.given.items() if column_name(name) in rate_base.BASE_COLUMNS}
    for base in bases.values():
        rate_base.check_base(base, "--with")
    if not bases:
        rate_base.check_titles(table.above, table.source)
    checked = rate_base.checked_lines(lines, table.heading[1], table.source, vouched=bool(bases))
    given = {name: value for name, value in options.given.items() if name not in bases}
    return checked, replace(options, given=given, ignore=(*options.ignore, *rate_base.BASE_COLUMNS))


def _check_heading(table: Table, names: Sequence[str]) -> None:
    number, headings = table.heading
    if {"time_period", "obs_value"} <= {*names}:
        message = (
            "TIME_PERIOD and OBS_VALUE are the columns of an SDMX download, as from the ECB Data Portal; rename them "
            "to date and rate, and delete the others but CURRENCY. Or import the ECB's eurofxref file"
        )
        raise Refusal("column-is-unknown", message, source=f"{table.source}, row {number}")
    if not table.is_headed and ecb.is_rate_table({*names, "at"}) and "at" not in names:
        message = "a table of rates needs a column headed date"
        raise Refusal("column-is-missing", message, field="at", source=f"{table.source}, row {number}")
    has_figures = any(name[:1].isdigit() for name in names)
    if not table.is_headed and (has_figures or not table.named):
        shown = ", ".join(str(cell)[:30] for cell in headings[:6] if cell != "")
        message = (
            f"no column has a known name, here or in the next {limits.TITLE_ROWS} rows: this one has {shown[:100]!r}; "
            "head the table with names such as at,command,member,amount"
        )
        raise Refusal("header-is-missing", message, source=f"{table.source}, row {number}")


def _check_title(table: Table, options: Options) -> None:
    names = [column_name(cell) for cell in table.heading[1]]
    for number, cells in table.above:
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
    titles.check_amounts(table.above, [*names, *map(column_name, options.given)], table.source, options.note)
    if table.above:
        options.note(f"{table.source}: the header is row {table.heading[0]}; what is above it was taken for a title.")


def _body(table: Table, options: Options) -> Iterator[Line | Refusal]:
    """The rows that hold something, each as wide as the header."""
    headings = table.heading[1]
    width = len(headings)
    names = [column_name(cell) for cell in headings]
    ignored = {word(name) for name in options.ignore}
    unnamed = [index for index, name in enumerate(names) if not name and word(letter(index)) not in ignored]
    dated = names.index("at") if "at" in names else limits.COLUMNS
    totals = TotalRows(names, table.source, options.note)
    for number, cells in table.lines:
        when = cells[dated] if dated < len(cells) else ""
        undated = type(when) is str and not when[:1].isdigit()  # so it may be no row
        if undated and (blank(cells) or _repeats(cells, names) or totals.passes_over(number, cells)):
            continue
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        if unnamed or len(cells) > width:
            if stray := _stray(table, number, cells, [*unnamed, *range(width, len(cells))], ignored):
                yield stray
                continue
            del cells[width:]
        yield number, cells
    totals.finish()


def _repeats(cells: Sequence[object], names: Sequence[str]) -> bool:
    """Whether this is the header again, as where files have been joined."""
    return all(column_name(cell) == name for cell, name in zip_longest(cells, names, fillvalue=""))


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
