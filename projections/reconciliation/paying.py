"""The steps that take a line for the payment of an obligation, and write the row that records it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta

from ledger import Refusal
from ledger.derived.exits import release_day
from ledger.events.obligations import KINDS
from ledger.money import show
from projections.reconciliation.journal import take_off, too_early, write_row
from projections.reconciliation.parties import role
from projections.reconciliation.payments import Owed, Payment, debt_of
from projections.reconciliation.recorded import SECOND_PAYMENT, candidates, is_marked_apart
from projections.reconciliation.statements import BankAmount, BankLine, MessageKind, days_apart
from projections.reconciliation.unowed import PURPOSES, book_as
from projections.reconciliation.worksheet import (
    AMOUNT,
    ASSIGNMENT,
    REFERENCE,
    Match,
    MatchSheet,
    described,
    listed,
    sole_fits,
)
from projections.views.obligations import Due


def pay_assigned(sheet: MatchSheet, assigned: Mapping[str, str]) -> None:
    """Lines that a person has given to obligations. That settles any doubt, but not what the book would refuse."""
    lines = {line.place: line for line in sheet.lines}
    for place, reference in assigned.items():
        line = lines.get(place)
        if line is None:
            raise _not_assigned(place, "no booked payment has that number; use one from the report's first column")
        if reference.lower() in PURPOSES:
            if line not in sheet.matches and (why := book_as(sheet, line, reference.lower())):
                raise _not_assigned(place, why)
            continue
        due = sheet.side.due(reference)
        if due is None:
            raise _not_assigned(place, f"no obligation has the reference {reference}; use one under Still owed")
        if line in sheet.matches:
            payments = [each.to for each in sheet.matches[line] if isinstance(each.to, Payment)]
            if any(payment.party != due.party for payment in payments):
                recorded = listed(payments)
                raise _not_assigned(place, f"it is recorded for another party, as {recorded}; void that first")
            continue
        debts = _debts(sheet, line, [due])
        if why := _impossible(sheet, line, debts) if debts else f"{described(due)} is already settled":
            raise _not_assigned(place, why)
        _write(sheet, line, debts, ASSIGNMENT)


def _not_assigned(place: str, why: str) -> Refusal:
    return Refusal("line-cannot-be-assigned", f"line {place}: {why}", field="assign")


def pay_quoted(sheet: MatchSheet) -> None:
    for line in sheet.untried():
        if not line.quotes:
            continue
        dues = sheet.dues(line)
        if not dues:
            sheet.hold_stray(line, "no obligation has its reference")
        elif len(dues) < len(line.quotes) or line.quotes_another_creditor or len(set(map(debt_of, dues))) > 1:
            sheet.hold(line, "it quotes several references, and not the amount for each")
        elif objection := sheet.names.objection(line, dues[0].party):
            sheet.hold(line, f"it quotes {described(dues[0])}, but {objection}")
        elif debts := _debts(sheet, line, dues):
            _pay(sheet, line, debts, REFERENCE)
        else:
            sheet.hold_stray(line, f"it is for {described(dues[0])}, which is already settled")


def _debts(sheet: MatchSheet, line: BankLine, dues: list[Due]) -> list[Owed]:
    return [owed for owed in sheet.side.alike(dues[0]) if owed.due in dues or owed.due.raised <= line.day]


def pair_by_amount(sheet: MatchSheet, *, same_day: bool) -> None:
    """Recorded payments, for lines without a reference. One that paid on another day may have paid again."""
    owing = _Unmatched(sheet)

    def fitting(line: BankLine) -> list[Payment | Owed]:
        possible = sheet.names.possible(line)
        payments = candidates(sheet, line, 0 if same_day else sheet.days, None if possible is None else {*possible, ""})
        parties = set() if same_day else {payment.party for payment in payments}
        return [*payments, *(owed for owed in owing.fitting(line) if owed.due.party in parties)]

    _settle(sheet, _for_each(sheet, (line for line in sheet.untried() if not line.quotes), fitting))


def pay_by_amount(sheet: MatchSheet) -> None:
    _settle(sheet, _for_each(sheet, sheet.untried(), _Unmatched(sheet).fitting))


def _for_each(
    sheet: MatchSheet, lines: Iterable[BankLine], fitting: Callable[[BankLine], Sequence[Payment | Owed]]
) -> dict[BankLine, Sequence[Payment | Owed]]:
    """The candidates of each line, found once for all the lines that nothing tells apart."""
    any_traced = any(each.fingerprint and each.fingerprint.uetr_trace for each in sheet.side.payments)
    known: dict[Hashable, Sequence[Payment | Owed]] = {}
    found = {}
    for line in lines:
        trace = line.fingerprint.uetr_trace if any_traced else ""
        looks = (line.amount, line.currency, line.day, line.fingerprint.undated, trace, sheet.names.possible(line))
        if looks not in known:
            known[looks] = fitting(line)
        found[line] = known[looks]
    return found


class _Unmatched:
    """The obligations that no line has paid, by what is left of them."""

    def __init__(self, sheet: MatchSheet) -> None:
        self._sheet = sheet
        self._equal: dict[BankAmount, list[Owed]] = defaultdict(list)
        for owed in sheet.side.owed.values():
            if owed.left:
                self._equal[BankAmount(owed.left, owed.due.currency)].append(owed)

    def equal(self, line: BankLine) -> list[Owed]:
        return self._equal[BankAmount(line.amount, line.currency)]

    def fitting(self, line: BankLine) -> list[Owed]:
        possible = self._sheet.names.possible(line)
        named = (owed for party in sorted(possible or ()) for owed in self._sheet.side.of_party(party))
        own = self.equal(line) if possible is None else named
        equal = (owed for owed in own if owed.left and (owed.left, owed.due.currency) == (line.amount, line.currency))
        return [owed for owed in equal if owed.due.raised <= line.day <= owed.due.due + timedelta(self._sheet.days)]


def _settle(sheet: MatchSheet, fitting: Mapping[BankLine, Sequence[Payment | Owed]]) -> None:
    """Without a reference, a line and its candidate must each be the other's only one."""
    sole = sole_fits(fitting)
    for line, found in fitting.items():
        only = sole.get(line)
        if isinstance(only, Payment) and is_marked_apart(line, only):
            sheet.hold_as(line, only, SECOND_PAYMENT)
        elif isinstance(only, Payment):
            sheet.pair(line, [only], AMOUNT, _stranger(sheet, line, only.party) if only.party else "")
        elif only and line.foreign_reference:
            sheet.hold(line, f"it fits {listed(found)}, but quotes {line.foreign_reference}, which no obligation has")
        elif only and line.coded_as:
            sheet.hold(
                line, f"only its amount fits {listed(found)}, and the bank's code says that it is {line.coded_as}"
            )
        elif only and sheet.names.is_stranger(line):
            sheet.hold(line, f"only its amount fits {listed(found)}, and {_stranger(sheet, line, only.due.party)}")
        elif only and not line.counterparty and (parts := _possible_parts(sheet, line)):
            sheet.hold(line, f"only its amount fits {listed(found)}, and it may be a sum that includes {parts[0]}")
        elif only:
            _pay(sheet, line, [only], AMOUNT)
        elif found:
            rival = "" if len(found) > 1 else ", as does another line"
            sheet.hold(line, f"it has no reference, and fits {listed(found)}{rival}")


def _possible_parts(sheet: MatchSheet, line: BankLine) -> list[str]:
    """Smaller payments of its day that only other messages have told. A bank need not mark their sum as a batch."""
    if line.kind is MessageKind.NOTIFICATION:
        return []

    def may_be_in_it(part: Payment | BankLine) -> bool:
        if part.fingerprint is None or part.currency != line.currency:
            return False
        leeway = sheet.days if part.fingerprint.undated or line.fingerprint.undated else 0
        smaller = part.amount * line.amount > 0 and abs(part.amount) < abs(line.amount)
        return smaller and days_apart(part.day, line.day) <= leeway

    recorded = [each for each in sheet.side.payments if each not in sheet.taken and may_be_in_it(each)]
    told = [each for each in sheet.lines if each.kind != line.kind and may_be_in_it(each)]
    return [*(f"entry {each.entry}" for each in recorded), *(f"line {each.place}" for each in told)]


def _stranger(sheet: MatchSheet, line: BankLine, party: str) -> str:
    return f"the book cannot tell that its {role(line)} is {party}" if sheet.names.is_stranger(line) else ""


def explain_the_rest(sheet: MatchSheet) -> None:
    owing = _Unmatched(sheet)
    for line in sheet.untried():
        named = sheet.names.named(line)
        equal = owing.equal(line)
        objection = sheet.names.objection(line, equal[0].due.party) if len(equal) == 1 else ""
        if objection:
            sheet.hold(line, f"its amount fits {listed(equal)}, but {objection}")
        elif any(owed.left * line.amount > 0 for party in named for owed in sheet.side.of_party(party)):
            sheet.hold_stray(line, f"it has no reference, and fits no single obligation of {min(named)}")
        else:
            sheet.hold_stray(line, "nothing in the book fits it")


def _pay(sheet: MatchSheet, line: BankLine, debts: list[Owed], by: str) -> None:
    if why := _impossible(sheet, line, debts) or sheet.suspicions.get(line) or _unplaced_excess(sheet, line, debts):
        sheet.hold(line, why)
    else:
        _write(sheet, line, debts, by)


def _impossible(sheet: MatchSheet, line: BankLine, debts: list[Owed]) -> str:
    """Why the book could not record the line as a payment of these debts."""
    owed = debts[0]
    due = owed.due
    what = described(due)
    history = sheet.side.history
    default = history.state.current_default(due.party)
    if line.currency != due.currency:
        return f"{what} is in {due.currency}"
    if not line.amount:
        return "it moves no money"
    if (line.amount > 0) != owed.to_house:
        return f"{what} is paid {'to' if owed.to_house else 'by'} the house"
    if why := too_early(sheet, line):
        return why
    if line.day < due.raised:
        return f"{what} was raised only on {due.raised}"
    if owed.release and default and default.day <= line.day:
        return f"{what} cannot be settled after its default"
    released = release_day(history.state, due.party, due.service) if due.kind == "exit-release" else None
    if released and not default and line.day < released <= due.due:
        return f"{due.party} is released only on {released}"
    if owed.release and owed.left not in (0, line.amount):
        return f"{what} is open for {show(abs(owed.left), due.currency)}"
    return "" if owed.takes_more else _unplaced_excess(sheet, line, debts)


def _unplaced_excess(sheet: MatchSheet, line: BankLine, debts: list[Owed]) -> str:
    """What comes in beyond a claim that is still open goes to suspense."""
    is_claim = KINDS[debts[0].due.kind].claim and debts[0].to_house
    return (
        ""
        if is_claim and sheet.side.is_upgraded_by(line) and any(owed.left for owed in debts)
        else _excess(line, debts)
    )


def _excess(line: BankLine, debts: list[Owed]) -> str:
    what = described(debts[0].due)
    left = abs(sum(debt.left for debt in debts))
    if not left:
        return f"another line has already paid {what}"
    return f"{what} is open for {show(left, line.currency)}" if abs(line.amount) > left else ""


def _write(sheet: MatchSheet, line: BankLine, debts: list[Owed], by: str) -> None:
    owed = next((debt for debt in debts if debt.left), debts[0])
    has_rivals = len(sheet.side.rivals(owed.due)) > 1 and bool(owed.left)
    rest = take_off(debts, line.amount)
    note = _weakness(sheet, line, owed.due.party, by)
    if to_suspense := bool(rest) and not owed.takes_more:
        note = f"{show(rest, line.currency)} of it is more than is owed, and goes to suspense"
    cells = owed.row(line.amount, quoting=sheet.side.is_upgraded_by(line) and (has_rivals or to_suspense))
    after = max((debt.raised_at for debt in debts if debt.raised_at), default=None)
    write_row(sheet, Match(line, debts[0], by, cells, note), owed.due.reference, after)


def _weakness(sheet: MatchSheet, line: BankLine, party: str, by: str) -> str:
    if by == AMOUNT and not line.counterparty:
        return f"it has no reference and no {role(line)}, so only its amount speaks for {party}"
    return _stranger(sheet, line, party) if by == REFERENCE else ""
