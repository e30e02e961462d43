"""The one thing that a member is to do about each sum: transfer it, leave it to be debited, or await it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from interfaces.documents.notice_parts import due
from interfaces.documents.paper import Block, Panel, Text, day, figure
from ledger import History
from ledger.events.obligations import KINDS
from ledger.records.banking import BankAccount
from projections.notices import Matter
from projections.notices.letters import Letter, WayToPay


def payable(history: History, matter: Matter) -> Iterator[Block]:
    """A panel for each sum that is still to be paid, since each has its own reference."""
    in_kind = {step.reference: step for step in matter.releases if step.asset}
    for row in (row for row in matter.payments if row.outstanding):
        if step := in_kind.get(row.reference):
            instruction = f"We will return this amount of {step.asset}. You need do nothing."
            yield _panel(row, "We return to you", figure(step.amount, step.currency), instruction)
        elif KINDS[row.kind].to_house:
            yield to_pay(history, matter.letter, row)
        elif history.state.in_default(matter.member):  # a payment file leaves it out, unless a person overrules that
            instruction = "You are in default, so this sum is not paid as a matter of course. You need do nothing."
            yield _panel(row, "Owed to you", figure(row.outstanding, row.currency), instruction)
        else:
            instruction = _credit(matter.letter.ways[row.reference], row)
            yield _panel(row, "We pay you", figure(row.outstanding, row.currency), instruction)


def payable_or_nothing(history: History, matter: Matter) -> Iterator[Block]:
    yield from payable(history, matter)
    if not matter.has_open_sums:
        yield Text("This notice asks for no payment.")


def to_pay(history: History, letter: Letter, row: Any) -> Panel:
    """For a sum that the member owes. The console shows it in the same words."""
    way = letter.ways[row.reference]
    amount = figure(row.outstanding, row.currency)
    if way.account and way.is_debited:
        return _panel(row, "We debit you", amount, _debit(history, way.account, row))
    return _panel(row, "You pay", amount, _transfer(way, letter.sender.name))


def _panel(row: Any, who: str, amount: str, instruction: str) -> Panel:
    items = [
        (f"{who}{row.service and ', '}{row.service}", amount),
        ("Overdue since" if row.status == "overdue" else "Due", due(row)),
        ("Payment reference", row.reference),
    ]
    return Panel(items, note=instruction)


def _transfer(way: WayToPay, payee: str) -> str:
    if not way.account:
        return "Pay this sum by a transfer of its own to our account, and quote the reference."
    to = ", ".join(filter(None, (payee, _account(way.account))))
    return f"Pay this sum by a transfer of its own, and quote the reference. Our account is:\n{to}"


def _debit(history: History, account: BankAccount, row: Any) -> str:
    rules = history.rulebook.requirements
    when = f"on {day(row.due)}"
    if row.status == "overdue":
        when = "without further notice"
    elif row.due_time and rules.direct_debit_minutes:
        debited = datetime.combine(row.due, row.due_time) - timedelta(minutes=rules.direct_debit_minutes)
        when = f"on {day(debited.date())} at {debited:%H:%M} ({rules.cite('direct_debit_minutes')})"
    return (
        f"Do not transfer this sum. We will debit it {when}, under your mandate {account.mandate}. "
        f"See that the money is in your account:\n{_account(account)}"
    )


def _credit(way: WayToPay, row: Any) -> str:
    if not way.account:
        return f"We will pay this sum to you. Tell us your account in {row.currency}, unless you have done so."
    return f"You need do nothing. We will pay this sum to your account:\n{_account(way.account)}"


def _account(account: BankAccount) -> str:
    """An IBAN is printed in groups of four, which stay on one line."""
    groups = (account.iban[start : start + 4] for start in range(0, len(account.iban), 4))
    return "\xa0".join(("IBAN", *groups)) + f", BIC\xa0{account.bic}"
