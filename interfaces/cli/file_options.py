"""The options that say what a file does not. Every verb that reads a table takes them, since refusals advise them."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from ledger import Refusal


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


def file_option(flag: str, metavar: str, help: str, panel: str = "What the file does not say") -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel=panel)


DecimalOption = Annotated[DecimalMark | None, file_option("--decimal", "MARK", "point or comma; settles 1,234")]
DatesOption = Annotated[DateOrder | None, file_option("--dates", "ORDER", "dmy, mdy or ymd; settles 03/04/2025")]
EncodingOption = Annotated[str | None, file_option("--encoding", "NAME", "A code page, such as cp1250")]
SheetOption = Annotated[list[str] | None, file_option("--sheet", "NAME", "Read only this sheet; may be repeated")]
WithOption = Annotated[
    list[str] | None, file_option("--with", "FIELD=VALUE", "A column that the file lacks; may be repeated")
]
IgnoreOption = Annotated[
    list[str] | None, file_option("--ignore-column", "NAME", "Leave a column out; may be repeated")
]


def given_columns(given: list[str] | None) -> dict[str, str]:
    columns = {}
    for pair in given or ():
        field, sign, value = pair.partition("=")
        if not sign:
            raise Refusal("option-is-invalid", f"--with takes FIELD=VALUE, such as service=commodity, not {pair!r}")
        columns[field] = value
    return columns
