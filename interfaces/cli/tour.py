"""What `dfl demo` tells of its book. Every figure is read from the views."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from interfaces.cli.tables import Layout, print_table
from interfaces.cli.terminal import say
from ledger import Book
from ledger.values import CONTRIBUTION
from projections import view

LARGEST = 3


class TourLine(NamedTuple):
    defaulter: str
    service: str
    currency: str
    layer: str
    party: str
    amount: Decimal
    clause: str


def tell_2018(book: Book) -> None:
    say(
        "Published: the loss of EUR 114m beyond the defaulter's own money, 7m of junior capital, 107m of a 166m fund, "
        "the dates, and that one member lost about 20m of about 30m. Invented: all members, their shares and their "
        "payments, the correction and the recovery. The defaulter's own money is left out of the book.",
        wrap=True,
    )
    held = sorted((row.held for row in _contributions(book, "2018-09-10") if row.held), reverse=True)
    five, ten = (sum(held[:count]) / sum(held) for count in (5, 10))
    _heading("The fund on 10 September 2018")
    say(f"{len(held)} members hold EUR {sum(held):,f}.")
    say(f"The largest holds {held[0]:,f}, the top five {five:.0%} and the top ten {ten:.0%}.")
    _heading("The waterfall on 12 September")
    _print_layers(view("waterfall", book.history("2018-09-12")).rows)
    _tell_belief(book)
    _heading("The replenishment")
    for day in ("2018-09-13", "2018-09-14", "2018-09-17"):
        calls = view("obligations", book.history(day), kind="replenishment").rows
        unpaid = sum(call.outstanding for call in calls)
        fenced = sum(r.ring_fenced for r in _contributions(book, day))
        say(f"{day}  unpaid {unpaid:>14,f}  ring-fenced {fenced:>14,f}  due {calls[0].due}")
    _heading("An illustrative recovery on 1 March 2019, in reverse order")
    _print_layers(view("recoveries", book.history()).rows)


def _tell_belief(book: Book) -> None:
    """A demo book that an earlier release loaded has no correction, and knew nothing in 2018."""
    day = "2018-09-12"
    if book.log.entry(1).recorded > book.history(day).as_of:
        return
    shares = {row.party: row.amount for row in view("waterfall", book.history(day)).rows}
    _heading("What the house believed on 12 September")
    say("Two payments had been swapped. That was put right on the 13th.")
    for row in view("waterfall", book.history(day, known_at=day)).rows:
        if row.amount != shares.get(row.party, row.amount):
            say(f"{row.party}  believed to bear {row.amount:>14,f}  bears {shares[row.party]:>14,f}")


def tell_any(book: Book) -> None:
    say("All members and figures are invented.")
    _heading("The waterfall")
    _print_layers(view("waterfall", book.history()).rows)
    _heading("Recoveries")
    _print_layers(view("recoveries", book.history()).rows)


def _contributions(book: Book, day: str) -> list[Any]:
    return [row for row in view("balances", book.history(day)).rows if row.tranche == CONTRIBUTION]


def _heading(text: str) -> None:
    say()
    say(text, "bold")


def _print_layers(rows: Iterable[Any]) -> None:
    """Each layer's largest parties, and the rest as one line."""
    layers: dict[tuple[str, str, str, str], list[Any]] = {}
    for row in rows:
        if row.amount:
            layers.setdefault((row.defaulter, row.service, row.currency, row.layer), []).append(row)
    lines = []
    for key, parties in layers.items():
        parties.sort(key=lambda row: -row.amount)
        shown = parties if len(parties) <= LARGEST + 2 else parties[:LARGEST]
        clause = getattr(parties[0], "clause", "")
        rest = parties[len(shown) :]
        lines += [TourLine(*key, row.party, row.amount, clause) for row in shown]
        if rest:
            lines.append(TourLine(*key, f"{len(rest)} others", sum((row.amount for row in rest), Decimal(0)), clause))
    print_table(Layout(TourLine._fields, ("defaulter", "service", "currency"), ("amount",), grand_totals=False), lines)
