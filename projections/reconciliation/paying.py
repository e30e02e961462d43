"""The steps that take a line for the payment of an obligation, and write the row that records it."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, timedelta

from ledger import Refusal
from ledger.derived.exits import release_day
from ledger.instants import instant
from ledger.money import show
from projections.reconciliation.parties import role
from projections.reconciliation.payments import Lapsed, Owed, Payment, debt_of
from projections.reconciliation.recorded import SECOND_PAYMENT, candidates, is_marked_apart
from projections.reconciliation.statements import BankAmount, BankLine, MessageKind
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
        due = sheet.side.due(reference)
        if due is None:
            raise _not_assigned(place, f"no obligation has the reference {reference}; use one under Still owed")
        if line in sheet.matches:
            if any(isinstance(each.to, Payment) and each.to.party != due.party for each in sheet.matches[line]):
                recorded = listed(each.to for each in sheet.matches[line])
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
            sheet.hold(line, "no obligation has its reference")
        elif len(dues) < len(line.quotes) or line.quotes_another_creditor or len(set(map(debt_of, dues))) > 1:
            sheet.hold(line, "it quotes several references, and not the amount for each")
        elif objection := sheet.names.objection(line, dues[0].party):
            sheet.hold(line, f"it quotes {described(dues[0])}, but {objection}")
        elif debts := _debts(sheet, line, dues):
            _pay(sheet, line, debts, REFERENCE)
        else:
            sheet.hold(line, f"it is for {described(dues[0])}, which is already settled")


def _debts(sheet: MatchSheet, line: BankLine, dues: list[Due]) -> list[Owed]:
    return [owed for owed in sheet.side.alike(dues[0]) if owed.due in dues or owed.due.raised <= line.day]


def pair_by_amount(sheet: MatchSheet, *, same_day: bool) -> None:
    """Recorded payments, for lines without a reference. One that paid on another day may have paid again."""
    owing = _owing(sheet)
    fitting: dict[BankLine, list[Payment | Owed]] = {}
    for line in sheet.untried():
        if not line.quotes:
            payments = candidates(sheet, line, 0 if same_day else sheet.days)
            parties = set() if same_day else {payment.party for payment in payments}
            fitting[line] = [*payments, *(owed for owed in _fitting(sheet, line, owing) if owed.due.party in parties)]
    _settle(sheet, fitting)


def pay_by_amount(sheet: MatchSheet) -> None:
    owing = _owing(sheet)
    _settle(sheet, {line: [*_fitting(sheet, line, owing)] for line in sheet.untried()})


def _owing(sheet: MatchSheet) -> dict[BankAmount, list[Owed]]:
    owing: dict[BankAmount, list[Owed]] = defaultdict(list)
    for owed in sheet.side.owed.values():
        if owed.left:
            owing[BankAmount(owed.left, owed.due.currency)].append(owed)
    return owing


def _fitting(sheet: MatchSheet, line: BankLine, owing: dict[BankAmount, list[Owed]]) -> list[Owed]:
    equal = owing.get(BankAmount(line.amount, line.currency), [])
    near = (owed for owed in equal if owed.due.raised <= line.day <= owed.due.due + timedelta(sheet.days))
    return [owed for owed in near if not sheet.names.objection(line, owed.due.party)]


def _settle(sheet: MatchSheet, fitting: dict[BankLine, list[Payment | Owed]]) -> None:
    """Without a reference, a line and its candidate must each be the other's only one."""
    sole = sole_fits(fitting)
    for line, found in fitting.items():
        only = sole.get(line)
        if isinstance(only, Payment) and is_marked_apart(line, only):
            sheet.hold_as(line, only, SECOND_PAYMENT)
        elif isinstance(only, Payment):
            sheet.pair(line, [only], AMOUNT, _stranger(sheet, line, only.party))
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
        return smaller and abs((part.day - line.day).days) <= leeway

    recorded = [each for each in sheet.side.payments if each not in sheet.taken and may_be_in_it(each)]
    told = [each for each in sheet.lines if each.kind != line.kind and may_be_in_it(each)]
    return [*(f"entry {each.entry}" for each in recorded), *(f"line {each.place}" for each in told)]


def _stranger(sheet: MatchSheet, line: BankLine, party: str) -> str:
    return f"the book cannot tell that its {role(line)} is {party}" if sheet.names.is_stranger(line) else ""


def explain_the_rest(sheet: MatchSheet) -> None:
    owing = _owing(sheet)
    for line in sheet.untried():
        named = sheet.names.named(line)
        equal = owing.get(BankAmount(line.amount, line.currency), [])
        objection = sheet.names.objection(line, equal[0].due.party) if len(equal) == 1 else ""
        if objection:
            sheet.hold(line, f"its amount fits {listed(equal)}, but {objection}")
        elif named and any(
            owed.left * line.amount > 0 and owed.due.party in named for owed in sheet.side.owed.values()
        ):
            sheet.hold(line, f"it has no reference, and fits no single obligation of {min(named)}")
        else:
            sheet.hold(line, "nothing in the book fits it")


def _pay(sheet: MatchSheet, line: BankLine, debts: list[Owed], by: str) -> None:
    if why := _impossible(sheet, line, debts) or sheet.suspicions.get(line) or _excess(line, debts):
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
    if (line.at or instant(line.day, history.rulebook.zone)) > sheet.now:
        return "the bank dates it in the future; reconcile it again when that time has come"
    if line.day < due.raised:
        return f"{what} was raised only on {due.raised}"
    if owed.release and default and default.day <= line.day:
        return f"{what} cannot be settled after its default"
    released = release_day(history.state, due.party, due.service) if due.kind == "exit-release" else None
    if released and not default and line.day < released <= due.due:
        return f"{due.party} is released only on {released}"
    if owed.release and owed.left not in (0, line.amount):
        return f"{what} is open for {show(abs(owed.left), due.currency)}"
    if owed.row(line.amount) is None:
        return f"no command records a payment of {due.kind}"
    return "" if owed.takes_more else _excess(line, debts)


def _excess(line: BankLine, debts: list[Owed]) -> str:
    what = described(debts[0].due)
    left = abs(sum(debt.left for debt in debts))
    if not left:
        return f"another line has already paid {what}"
    return f"{what} is open for {show(left, line.currency)}" if abs(line.amount) > left else ""


def _write(sheet: MatchSheet, line: BankLine, debts: list[Owed], by: str) -> None:
    owed = debts[0]
    rest = line.amount
    for debt in debts:
        part = min(rest, debt.left, key=abs)
        debt.left -= part
        rest -= part
    cells = owed.row(line.amount) or {}
    lapsed = _lapsed(sheet, line, cells)
    note = _weakness(sheet, line, owed.due.party, by)
    if lapsed and not (lapsed.voided_by and by == ASSIGNMENT):
        # Under its old ref, an import neither records it a second time nor undoes the void unasked.
        ref = lapsed.ref
        note = _history(line, owed, lapsed)
    else:
        ref = _unused_ref(sheet, line)
    sheet.refs.add(ref)
    row = {"at": _time(sheet, line, debts), **cells, "ref": ref}
    sheet.matches[line] = [Match(line, owed, by, row, note)]


def _weakness(sheet: MatchSheet, line: BankLine, party: str, by: str) -> str:
    if by == AMOUNT and not line.counterparty:
        return f"it has no reference and no {role(line)}, so only its amount speaks for {party}"
    return _stranger(sheet, line, party) if by == REFERENCE else ""


def _lapsed(sheet: MatchSheet, line: BankLine, cells: Mapping[str, object]) -> Lapsed | None:
    """An entry that was imported for this line, or from another message about it, and is not in force."""
    own = line.fingerprint
    for lapsed in (each for each in sheet.side.lapsed if each.ref not in sheet.refs):
        stored = lapsed.fingerprint
        same_line = stored.content in line.contents and not own.traced_apart(stored)
        same_day = lapsed.day == line.day or stored.undated
        same_payment = same_day and lapsed.records(cells) and not own.differs(stored)
        if same_line or same_payment or own.traced_to(stored):
            return lapsed
    return None


def _history(line: BankLine, owed: Owed, lapsed: Lapsed) -> str:
    if lapsed.voided_by:
        return (
            f"it was recorded as entry {lapsed.entry}, which entry {lapsed.voided_by} voided; "
            f"to record it anew, give --assign {line.place}={owed.due.reference}"
        )
    return f"it is recorded as entry {lapsed.entry}, after the instant asked about"


def _unused_ref(sheet: MatchSheet, line: BankLine) -> str:
    fingerprint = line.fingerprint
    lapsed = {each.ref for each in sheet.side.lapsed}
    while fingerprint.ref in sheet.refs or fingerprint.ref in lapsed:
        fingerprint = fingerprint._replace(number=fingerprint.number + 1)
    return fingerprint.ref


def _time(sheet: MatchSheet, line: BankLine, debts: list[Owed]) -> datetime | date:
    """Without the bank's time it follows all else that day, so that it changes no result of that day."""
    if line.at and not any(owed.raised_at and line.at < owed.raised_at for owed in debts):
        return line.at
    return sheet.side.last_entries.get(line.day, line.day)
