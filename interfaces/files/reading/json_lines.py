"""JSON Lines: one flat object on each line. Numbers are exact."""

import json
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any

from interfaces.files.reading import limits
from interfaces.files.reading.cells import HeaderRow, Record
from interfaces.files.reading.columns import word
from interfaces.files.reading.options import Options
from interfaces.files.reading.tables import header_of
from interfaces.files.reading.text import text_lines
from ledger import Refusal

# An object is kept as its pairs, so that a repeated key is seen.
_DECODER = json.JSONDecoder(parse_float=Decimal, parse_int=Decimal, parse_constant=Decimal, object_pairs_hook=tuple)
_FORM = 'write one object on each line, such as {"at": "2025-03-04", "command": "realise"}'


def json_records(chunks: Iterator[str], source: str, title: str, options: Options) -> Iterator[Record | Refusal]:
    where = source

    @lru_cache(maxsize=1024)
    def header(keys: tuple[str, ...]) -> HeaderRow:
        return header_of(keys, (), title, where, options)

    first = True
    for number, whole in enumerate(text_lines(chunks, limits.LINE_LENGTH), 1):
        line = whole.strip().lstrip("\ufeff")
        where = f"{source}, row {number}"
        if first and (line.startswith("[") or line == "{"):
            what = "a JSON array" if line.startswith("[") else "one JSON object over many lines"
            raise Refusal("file-is-unreadable", f"it is {what}; {_FORM}", source=source)
        if len(whole) > limits.LINE_LENGTH:
            raise Refusal("cell-is-too-long", f"the limit is {limits.LINE_LENGTH:,} characters a line", source=where)
        if not line:
            continue
        first = False
        try:
            keys, cells = _object(line, where)
            yield Record(where, number, header(keys), _flat(header(keys), keys, cells, where))
        except Refusal as refusal:
            yield refusal


def _object(line: str, where: str) -> tuple[tuple[str, ...], list[Any]]:
    try:
        pairs = _DECODER.decode(line)
    except RecursionError:
        raise limits.nested_too_deeply(where) from None
    except json.JSONDecodeError as error:
        message = f"it is not JSON at character {error.colno}: {error.msg.lower()}; {_FORM}"
        raise Refusal("row-is-unreadable", message, source=where) from None
    except ArithmeticError:
        raise Refusal("number-is-unreadable", "a number is out of range", source=where) from None
    if not isinstance(pairs, tuple):
        raise Refusal("row-is-unreadable", f"it is not an object; {_FORM}", source=where)
    if len(pairs) > limits.COLUMNS:
        raise limits.too_many_columns(where)
    return tuple(key for key, _ in pairs), ["" if value is None else value for _, value in pairs]


def _flat(header: HeaderRow, keys: tuple[str, ...], cells: list[Any], where: str) -> list[Any]:
    for name, key, cell in zip(header.names, keys, cells, strict=True):
        if name and isinstance(cell, list | tuple):
            message = f"{name} holds a list or an object, where one value belongs"
            raise Refusal("row-is-unreadable", message, field=name, source=where)
        if name and isinstance(cell, Decimal) and not cell.is_finite():  # or it would pass for a name or a reference
            message = f"{name} is {cell}, which is not JSON; write null for an absent field"
            raise Refusal("number-is-unreadable", message, field=name, source=where)
        if not name and cell != "" and not word(key):
            raise Refusal("cell-has-no-column", f"{str(cell)[:40]!r} has no key", source=where)
    return [cell if name else "" for name, cell in zip(header.names, cells, strict=True)]
