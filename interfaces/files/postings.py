"""The postings as a general-ledger table, and as a journal that both hledger and ledger read."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple, TextIO
from urllib.parse import quote

from interfaces.files.csv_view import write_rows
from ledger import History
from ledger.money import decimals, to_decimal
from ledger.postings import Posting
from ledger.store.drill_mark import warning_of
from projections import Answer
from projections.declaration import Filters, View
from projections.general_ledger import GeneralLedger, Voucher, VoucherLine
from projections.ledger_changes import VoucherKind

_IN_CSV = re.compile("[%:]")
# A colon starts a subaccount, a semicolon a comment, a bar a note, and two spaces end a name.
_IN_NAME = re.compile(r"[%:;|]|[^\S ]|(?<=\s) | (?=\s)")
# In a comment, a comma ends a tag and brackets hold a date.
_IN_TAG = re.compile(rf"[,\[\]]|{_IN_NAME.pattern}")


class PostingRow(NamedTuple):
    """`code` is the house's own for the account. Only a batch of changes fills `kind` and `batch`."""

    entry: int
    line: int
    date: date
    at: datetime
    command: str
    event: str
    account: str
    currency: str
    debit: Decimal | None
    credit: Decimal | None
    ref: str
    code: str
    kind: str
    batch: int | None


def write_general_ledger(
    vouchers: Iterable[Voucher], out: TextIO, batch: int | None = None, *, is_drill: bool = False
) -> None:
    write_rows(PostingRow._fields, _rows(vouchers, batch), out, is_drill=is_drill)


def postings_answer(history: History, vouchers: Iterable[Voucher], batch: int | None = None) -> Answer:
    """The postings as a view's answer, for the formats that are not written a row at a time."""
    view = View("general-ledger", "", "", lambda *_: (), PostingRow, Filters, (), (), (), ())
    as_of = history.as_of.astimezone(history.rulebook.zone)
    rows = list(_rows(vouchers, batch))
    return Answer(view, as_of, history.entry, history.hash, rows, [], drill=warning_of(history.drill))


def _rows(vouchers: Iterable[Voucher], batch: int | None) -> Iterator[PostingRow]:
    for voucher in vouchers:
        for line, (event, posting, code) in enumerate(voucher.lines, 1):
            size = to_decimal(abs(posting.amount), posting.currency)
            yield PostingRow(
                entry=voucher.entry,
                line=line,
                date=voucher.day,
                at=voucher.at,
                command=voucher.command,
                event=event,
                account=_account(posting.account, _IN_CSV),
                currency=posting.currency,
                debit=size if posting.amount > 0 else None,
                credit=None if posting.amount > 0 else size,
                ref=voucher.ref,
                code=code,
                kind=str(voucher.kind),
                batch=batch,
            )


def write_accounting_journal(ledger: GeneralLedger, out: TextIO) -> None:
    """It ends by asserting every balance, so the program that reads it checks the sums too."""
    journal = _Journal(out)
    as_of = journal.heading("Default fund postings", ledger.history)
    vouchers = iter(ledger)
    first = list(islice(vouchers, 1))  # the opening balances are known from here on
    if ledger.since:
        opening = _as_lines(ledger, (posting for posting in ledger.opening if posting.amount))
        journal.transaction(ledger.since.astimezone(as_of.tzinfo).date(), "opening balances", opening)
    for voucher in chain(first, vouchers):
        journal.voucher(voucher)
    journal.transaction(as_of.date(), "closing balances", _as_lines(ledger, ledger.closing), asserted=True)


def write_journal_of_changes(history: History, vouchers: Iterable[Voucher], out: TextIO, batch: int | None) -> None:
    """It is read after the batches before it, and so has no balances of its own."""
    journal = _Journal(out)
    journal.heading(f"Default fund changes{f', batch {batch},' if batch else ''}", history)
    for voucher in vouchers:
        journal.voucher(voucher)


def _as_lines(ledger: GeneralLedger, balances: Iterable[Posting]) -> Iterator[VoucherLine]:
    return (VoucherLine("", each, ledger.codes.of(each.account, each.currency)) for each in balances)


def _escaped(text: str, syntax: re.Pattern[str]) -> str:
    """Percent-encoded as in a URL, so that it can be read back and no two names come out the same."""
    return syntax.sub(lambda found: quote(found.group(), safe=""), text)


@lru_cache(maxsize=65_536)
def _account(account: tuple[str, ...], syntax: re.Pattern[str] = _IN_NAME) -> str:
    return ":".join(_escaped(part, syntax) for part in account)


class _Journal:
    """Declares each account and currency before its first use, as the strict modes ask."""

    def __init__(self, out: TextIO) -> None:
        self.out = out
        self.declared: set[str] = set()

    def declare(self, directive: str) -> str:
        if directive in self.declared:
            return ""
        self.declared.add(directive)
        return f"{directive}\n"

    def heading(self, title: str, history: History) -> datetime:
        """Returns the instant, in the rulebook's zone."""
        as_of = history.as_of.astimezone(history.rulebook.zone)
        if history.drill:
            self.out.write(f"; {history.drill.warning}\n")
        self.out.write(f"; {title} as of {as_of.isoformat()}\n; Entry {history.entry}, {history.hash}\n")
        return as_of

    def voucher(self, voucher: Voucher) -> None:
        reversal = "reversal of " if voucher.kind == VoucherKind.REVERSAL else ""
        title = f"({voucher.entry}) {reversal}{voucher.command} {_escaped(voucher.member, _IN_NAME)}".rstrip()
        ref = f"\n    ; ref: {_escaped(voucher.ref, _IN_TAG)}" if voucher.ref else ""
        self.transaction(voucher.day, title + ref, voucher.lines)

    def transaction(self, day: date, title: str, postings: Iterable[VoucherLine], *, asserted: bool = False) -> None:
        new = self.declare("tag ref")
        lines = []
        for _, (account, currency, amount), code in postings:
            # With the format declared, 1.000 KWD cannot be taken for a thousand.
            shape = f"\n    format 1000.{'0' * places} {currency}" if (places := decimals(currency)) else ""
            new += self.declare(f"commodity {currency}{shape}") + self.declare(f"account {_account(account)}")
            figure = f"{to_decimal(amount, currency):f} {currency}"
            lines.append(f"    {_account(account):<52}  {f'0 {currency} = {figure}' if asserted else figure:>22}\n")
            if code:
                new += self.declare("tag code")
                lines.append(f"        ; code: {_escaped(code, _IN_TAG)}\n")
        if lines:
            self.out.write(f"{new and chr(10)}{new}\n{day} * {title}\n{''.join(lines)}")
        else:
            self.out.write(new)
