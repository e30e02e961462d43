"""Pairing the bank's lines with the book, from the surest evidence to the weakest. A tie is left to a person."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ledger import History
from ledger.instants import BEGINNING, instant
from ledger.money import show
from ledger.state import State
from projections.reconciliation.payments import BookSide, Owed, Payment, book_side, debt_of
from projections.reconciliation.statements import IMPORTED, Line, Statement
from projections.views.obligations import Due

DAYS = 4  # between the bank's day and the book's; enough for a long weekend
REFERENCE, AMOUNT = "reference", "amount and date"
_OUR_REFERENCE = re.compile(r"(?=(RF\d\d[0-9A-F]{16}))")


class Match(NamedTuple):
    """`row` is the journal row that records the line, if the book does not hold it yet."""

    line: Line
    to: Payment | Owed
    by: str
    row: dict[str, object] | None = None


@dataclass(frozen=True, slots=True)
class Reconciliation:
    statements: Sequence[Statement]
    matches: list[Match]
    bank_only: list[tuple[Line, str]]  # each with the reason
    book_only: list[Payment | Owed]

    @property
    def journal(self) -> list[dict[str, object]]:
        return [match.row for match in self.matches if match.row]


def reconcile(history: History, statements: Sequence[Statement], days: int = DAYS) -> Reconciliation:
    first = max(min(statement.days[0] for statement in statements) - timedelta(days), BEGINNING.date() + timedelta(366))
    side = book_side(history, instant(first, history.rulebook.zone))
    lines = [line for statement in statements for line in statement.lines]
    matcher = _Matcher(lines, side, days)
    matcher.run()

    def covered(currency: str, start: date, end: date) -> bool:
        return any(s.currency == currency and start <= s.days[1] and s.days[0] <= end for s in statements)

    payments = [p for p in side.payments if p not in matcher.taken and covered(p.currency, p.day, p.day)]
    owed = [o for o in side.owed.values() if o.left and covered(o.due.currency, o.due.raised, date.max)]
    return Reconciliation(
        statements,
        [matcher.matches[line] for line in lines if line in matcher.matches],
        [(line, matcher.reasons[line]) for line in lines if line not in matcher.matches],
        [*payments, *owed],
    )


def _squeezed(text: str) -> str:
    return re.sub(r"\W", "", text).upper()


def _quoted(line: Line) -> set[str]:
    """The book's payment references in a line, also when printed in groups of four or broken over two lines."""
    return {found for text in (*line.references, line.text) for found in _OUR_REFERENCE.findall(_squeezed(text))}


class _Matcher:
    def __init__(self, lines: list[Line], side: BookSide, days: int) -> None:
        self.lines, self.side, self.days = sorted(lines, key=lambda line: line.day), side, days
        self.matches: dict[Line, Match] = {}
        self.reasons: dict[Line, str] = {}
        self.taken: set[Payment] = set()
        self._quotes = {line: _quoted(line) for line in lines}
        self._members = {_squeezed(member): member for member in side.history.state.members}
        self._payments: dict[tuple[str, int], list[Payment]] = defaultdict(list)
        for payment in side.payments:
            self._payments[payment.currency, payment.amount].append(payment)

    def run(self) -> None:
        self._each(self._imported_before)
        self._each(self._set_aside)
        self._each(lambda line: self._recorded(line, 0))
        self._each(lambda line: self._recorded(line, self.days))
        self._each(self._quoted_obligation)
        self._only_pairs(lambda line: self._unnamed_payments(line, 0))
        self._only_pairs(self._unnamed_nearby)
        self._only_pairs(self._unnamed_obligations)
        for line in self._waiting():
            self.reasons[line] = "nothing in the book fits it"

    def _waiting(self) -> list[Line]:
        return [line for line in self.lines if line not in self.matches and line not in self.reasons]

    def _each(self, step: Callable[[Line], None]) -> None:
        for line in self._waiting():
            step(line)

    def _free(self, line: Line, days: int) -> list[Payment]:
        """Recorded payments of the line's amount, near its day, that no other line has."""
        same = self._payments.get((line.currency, line.amount), ())
        return [p for p in same if p not in self.taken and abs((p.day - line.day).days) <= days]

    def _pair(self, line: Line, payment: Payment, by: str) -> None:
        self.taken.add(payment)
        self.matches[line] = Match(line, payment, by)

    def _imported_before(self, line: Line) -> None:
        if own := [payment for payment in self._free(line, self.days) if payment.ref == line.ref]:
            self._pair(line, own[0], REFERENCE)

    def _set_aside(self, line: Line) -> None:
        """A reversal takes one line with it, so that a payment that was made again is still matched."""
        if line.reversal:
            self.reasons[line] = "it reverses an earlier entry"
            opposite = (o for o in self._waiting() if (o.currency, o.amount) == (line.currency, -line.amount))
            earlier, marks = [other for other in opposite if other.day <= line.day], self._marks(line)
            undone = [other for other in earlier if marks & self._marks(other)][:1]
            undone = undone or [other for other in earlier if not (self._quotes[line] and self._quotes[other])]
            for other in undone:
                self.reasons[other] = f"line {line.place} {'may reverse' if undone[1:] else 'reverses'} it"
        elif line.undivided and len(self._quotes[line]) > 1:
            self.reasons.setdefault(line, "it is a batch whose details do not add up to it")

    def _marks(self, line: Line) -> set[str]:
        return {*self._quotes[line], *line.references}

    def _named(self, line: Line, days: int) -> list[Payment]:
        """A payment meets the oldest obligation, so one by the right party counts even if it met another."""
        free = [payment for payment in self._free(line, days) if _may_be(line, payment)]
        found = [p for p in free if self._quotes[line].intersection(p.references) or p.ref in line.references]
        if free and not found:
            found = [payment for payment in free if any(map(payment.may_pay, self._dues(line)))]
        return sorted(found, key=lambda payment: abs(payment.day - line.day))

    def _dues(self, line: Line) -> list[Due]:
        return [due for quote in sorted(self._quotes[line]) if (due := self.side.due(quote))]

    def _recorded(self, line: Line, days: int) -> None:
        if not (found := self._named(line, days)):
            return
        payment = found[0]
        doubtful = payment.day != line.day or payment.ref.startswith(IMPORTED)
        still_owed = (owed for quote in self._quotes[line] if (owed := self.side.owed.get(quote)))
        if doubtful and any(abs(owed.left) >= abs(line.amount) for owed in still_owed):
            self.reasons[line] = f"it may be entry {payment.entry} of {payment.day}, or a further instalment"
        else:
            self._pair(line, payment, REFERENCE)

    def _quoted_obligation(self, line: Line) -> None:
        if not (quotes := self._quotes[line]):
            return
        dues = self._dues(line)
        if not dues:
            self.reasons[line] = "no obligation has its reference"
        elif len(dues) < len(quotes) or len(set(map(debt_of, dues))) > 1:
            self.reasons[line] = "it quotes several references, and not the amount for each"
        elif debts := [o for o in self.side.alike(dues[0]) if o.due in dues or o.due.raised <= line.day]:
            self._pay(line, debts, REFERENCE)
        else:
            self.reasons[line] = f"it is for {dues[0].party}'s {dues[0].kind}, which is already settled"

    def _pay(self, line: Line, debts: list[Owed], by: str) -> None:
        owed = debts[0]
        row = owed.row(line.amount)
        if why := _objection(line, debts, self.side.history.state):
            self.reasons[line] = why
        elif not row:
            self.reasons[line] = f"no command records a payment of {owed.due.kind}"
        else:
            rest = line.amount
            for debt in debts:
                part = min(rest, debt.left, key=abs)
                debt.left, rest = debt.left - part, rest - part
            self.matches[line] = Match(line, owed, by, {"at": self._time(line, debts), **row, "ref": line.ref})

    def _time(self, line: Line, debts: list[Owed]) -> datetime | date:
        """Without the bank's time it follows all else that day, so that it changes no result of that day."""
        if line.at and not any(owed.raised_at and line.at < owed.raised_at for owed in debts):
            return line.at
        return self.side.last_entries.get(line.day, line.day)

    def _unnamed_payments(self, line: Line, days: int) -> list[Payment]:
        party = self._members.get(_squeezed(line.counterparty))
        own = (payment for payment in self._free(line, days) if party in (None, payment.party))
        return [payment for payment in own if _may_be(line, payment)]

    def _unnamed_nearby(self, line: Line) -> list[Payment | Owed]:
        """A party that paid this sum on another day, and owes it again, may have paid again."""
        payments = self._unnamed_payments(line, self.days)
        parties = {payment.party for payment in payments}
        return [*payments, *(owed for owed in self._unnamed_obligations(line) if owed.due.party in parties)]

    def _unnamed_obligations(self, line: Line) -> list[Owed]:
        party = self._members.get(_squeezed(line.counterparty))
        same = (o for o in self.side.owed.values() if o.left == line.amount and o.due.currency == line.currency)
        near = (o for o in same if o.due.raised <= line.day <= o.due.due + timedelta(self.days))
        return [owed for owed in near if party in (None, owed.due.party)]

    def _only_pairs(self, candidates: Callable[[Line], Iterable[Payment | Owed]]) -> None:
        """Without a reference, a line and its candidate must each be the other's only one."""
        fitting = {line: list(candidates(line)) for line in self._waiting()}
        wanted = Counter(each for found in fitting.values() for each in found)
        for line, found in fitting.items():
            if len(found) == 1 and wanted[only := found[0]] == 1:
                self._pay(line, [only], AMOUNT) if isinstance(only, Owed) else self._pair(line, only, AMOUNT)
            elif found:
                names = [
                    f"entry {e.entry}" if isinstance(e, Payment) else f"{e.due.party}'s {e.due.kind}" for e in found
                ]
                listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
                rival = "" if names[1:] else ", as does another line"
                self.reasons[line] = f"it has no reference, and fits {listed}{rival}"


def _may_be(line: Line, payment: Payment) -> bool:
    """A row that was written for a line has the bank's own day, so on another day it is another payment."""
    return payment.day == line.day or not payment.ref.startswith(IMPORTED)


def _objection(line: Line, debts: list[Owed], state: State) -> str:
    owed, due, left = debts[0], debts[0].due, sum(debt.left for debt in debts)
    what = f"{due.party}'s {due.kind}"
    if line.currency != due.currency:
        return f"{what} is in {due.currency}"
    if not left:
        return f"another line has already paid {what}"
    if (line.amount > 0) != owed.to_house or not line.amount:
        return f"{what} is paid {'to' if owed.to_house else 'by'} the house"
    if line.day < due.raised:
        return f"{what} was raised only on {due.raised}"
    if owed.release and (default := state.defaults.get(due.party)) and default.day <= line.day:
        return f"{what} cannot be settled after its default"
    too_much = abs(line.amount) > abs(left) and not owed.takes_more
    if too_much or (owed.release and line.amount != left):
        return f"{what} is open for {show(abs(left), due.currency)}"
    return ""
