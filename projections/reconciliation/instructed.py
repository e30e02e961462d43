"""Lines in which the bank carries out an instruction from a payment file."""

from collections import defaultdict

from ledger.commands import SettleInstruction
from ledger.derived.instructions import may_be_carried_out
from ledger.events.banking import PaymentOrder
from ledger.money import show
from ledger.records.banking import Instruction
from projections.reconciliation.journal import take_off, too_early, write_row
from projections.reconciliation.payments import OtherPurpose
from projections.reconciliation.recorded import candidates
from projections.reconciliation.statements import BankLine
from projections.reconciliation.worksheet import INSTRUCTION, Match, MatchSheet


def pay_instructed(sheet: MatchSheet) -> None:
    """A line is known by the instruction's own id, or by its obligation's reference and its exact amount."""
    instructions = sheet.side.history.state.banking.instructions
    waiting: dict[str, list[Instruction]] = defaultdict(list)
    for instruction in sheet.side.history.state.banking.under_way():
        waiting[instruction.order.reference].append(instruction)
    done: set[str] = set()
    for line in sheet.untried() if instructions else ():
        named = [instructions[name] for name in line.references if name in instructions]
        quoted = [each for reference in sorted(line.quotes) for each in waiting[reference]]
        fitting = (each for each in named or quoted if each.order.id not in done and _fits(sheet, line, each))
        if (found := next(fitting, None)) and not _is_in_doubt(sheet, line, found, exact=bool(named)):
            done.add(found.order.id)
            _write(sheet, line, found)


def _fits(sheet: MatchSheet, line: BankLine, instruction: Instruction) -> bool:
    order = instruction.order
    return (
        instruction.fate not in ("settled", "returned")
        and (line.amount, line.currency) == (_signed(order), order.currency)
        and line.day >= instruction.given
        and may_be_carried_out(sheet.side.history.state, order, line.day)
        and not too_early(sheet, line)
    )


def _is_in_doubt(sheet: MatchSheet, line: BankLine, instruction: Instruction, *, exact: bool) -> bool:
    """Such a line goes on to the steps for any other, which may find that a person has typed it in."""
    party = instruction.order.party
    typed = (each for each in candidates(sheet, line, sheet.days, [party]) if each.fingerprint is None)
    is_typed = any(each.day >= instruction.given for each in typed)
    return bool(line.reversal or line.doubt or is_typed or (not exact and sheet.names.objection(line, party)))


def _signed(order: PaymentOrder) -> int:
    return order.amount if order.kind.to_house else -order.amount


def _write(sheet: MatchSheet, line: BankLine, instruction: Instruction) -> None:
    order = instruction.order
    debts = [
        owed
        for owed in sheet.side.of_party(order.party)
        if owed.due.currency == order.currency and owed.to_house == order.kind.to_house
    ]
    debts.sort(key=lambda owed: (owed.due.reference != order.reference, owed.due.service != order.service))
    note = ""
    if rest := take_off(debts, line.amount):
        fate = "goes to suspense" if rest > 0 else "will be owed back"
        note = f"{show(abs(rest), line.currency)} of it is not owed any more, and {fate}"
    purpose = OtherPurpose(order.party, order.kind, order.reference)
    cells: dict[str, object] = {"command": SettleInstruction.verb, "target": order.id}
    write_row(sheet, Match(line, purpose, INSTRUCTION, cells, note), "", sheet.side.raised.get(order.id))
