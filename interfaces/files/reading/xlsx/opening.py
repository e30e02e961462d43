"""The workbook of an opening position: a sheet for each kind of row, and one day for them all."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

from interfaces.files.reading import limits
from interfaces.files.reading.cells import HeaderRow, Record
from interfaces.files.reading.columns import letter, word
from interfaces.files.reading.lines import blank
from interfaces.files.reading.options import Options
from interfaces.files.reading.tables import Table, find_table
from interfaces.files.reading.xlsx.tables import GUIDE
from interfaces.files.reading.xlsx.workbook import Workbook
from ledger import Refusal
from ledger.commands import CompleteOpening
from ledger.instants import When
from ledger.values import HOUSE

COVER = "Opening position"  # the sheet that makes a workbook one of these
FIRST_DAY = "First day of the book"
COMPLETION_REF = "opening-complete"


class OpeningSheet(NamedTuple):
    """Without a `verb`, each row names its own command. The sheet has a column for each field but those `left_out`."""

    title: str
    verb: str
    holds: str
    left_out: tuple[str, ...] = ()
    given: Mapping[str, str] = MappingProxyType({})


# In the order in which they are recorded: each may rest on those before it.
OPENING_SHEETS = (
    OpeningSheet("Members", "bring-forward-member", "A row for each member in each service, sponsors first"),
    OpeningSheet("Rates", "set-rate", "Units per euro, for each currency but the euro, if you have more than one"),
    OpeningSheet("Eligible", "list-asset", "Each security or guarantee that members hold", ("effective",)),
    OpeningSheet("Prices", "set-price", "The latest price of each security"),
    OpeningSheet("Cash", "bring-forward", "The cash in each contribution", ("tranche", "required")),
    OpeningSheet("Securities", "bring-forward-asset", "The securities and guarantees in each contribution"),
    OpeningSheet(
        "Capital", "bring-forward", "The house's own money in each tranche", ("member", "currency"), {"member": HOUSE}
    ),
    OpeningSheet("Old defaults", "bring-forward-share", "What each party bore in each layer of an earlier default"),
    OpeningSheet("Owed", "bring-forward-obligation", "Arrears and other open sums, and replenishments that were paid"),
    OpeningSheet("Ring-fenced", "bring-forward-fence", "What is ring-fenced in an interim period that is still open"),
    OpeningSheet("Leavers", "bring-forward-exit", "Members that have given notice, and have not been repaid"),
    OpeningSheet("Margin history", "bring-forward-margin", "Daily margin, as far back as the next sizing looks"),
    OpeningSheet("Calculations", "bring-forward-calculation", "When each service's requirements were last calculated"),
    OpeningSheet("Details", "describe", "Names, groups and addresses, also for HOUSE", ("clear",)),
    OpeningSheet("Bank accounts", "set-bank-account", "Where each party pays and is paid. HOUSE's are the fund's own"),
    OpeningSheet("Other", "", "Any other command that sets the scene, such as insure, pledge or set-interest-rate"),
    OpeningSheet("Totals", "check-total", "Your own total of each figure in each currency, from another source"),
)


def is_opening(book: Workbook) -> bool:
    return any(word(sheet.name) == word(COVER) for sheet in book.sheets)


def opening_tables(book: Workbook, day: When | None, options: Options) -> Iterator[tuple[Table, Options]]:
    """Each sheet's table, and the options that supply the columns which it goes without."""
    if options.sheets or options.command or options.given:
        message = "an opening position is imported whole, so give none of --sheet, --command and --with"
        raise Refusal("option-is-invalid", message, source=book.source)
    sheets = {word(sheet.name): sheet for sheet in book.sheets}
    known = {word(title) for title in (COVER, GUIDE, *(each.title for each in OPENING_SHEETS))}
    for sheet in book.sheets:
        if word(sheet.name) not in known:
            options.note(f"{book.source}: sheet {sheet.name} is no part of an opening position, and was not read.")
        elif sheets[word(sheet.name)] is not sheet:
            message = f"the sheets {sheet.name} and {sheets[word(sheet.name)].name} have one name; rename either"
            raise Refusal("sheet-is-ambiguous", message, source=book.source)
    for each in (each for each in OPENING_SHEETS if word(each.title) in sheets):
        sheet = sheets[word(each.title)]
        where = f"{book.source}, sheet {sheet.name}"
        if table := find_table(where, sheet.name, book.lines(sheet, where)):
            yield table, replace(options, command=each.verb or None, given={"at": day, **each.given})


def completion(book: Workbook) -> Record:
    """The row that declares the position whole. Its time is the first day, as the cover gives it."""
    cover = next(sheet for sheet in book.sheets if word(sheet.name) == word(COVER))
    where = f"{book.source}, sheet {cover.name}"
    for number, cells in islice(book.lines(cover, where), limits.TITLE_ROWS):
        filled = [index for index, cell in enumerate(cells) if not blank([cell])]
        if len(filled) > 1 and word(cells[filled[0]]) == word(FIRST_DAY):
            header = HeaderRow(["at"], [letter(filled[1])], {"command": CompleteOpening.verb, "ref": COMPLETION_REF})
            return Record(where, number, header, [cells[filled[1]]])
    message = f"write a date beside {FIRST_DAY!r}, and leave those words as they are"
    raise Refusal("field-is-invalid", message, field="at", source=where)
