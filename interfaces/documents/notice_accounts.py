"""What the notices say that tell a member where its accounts stand: the requirement and the statement."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from interfaces.documents.notice_instructions import payable
from interfaces.documents.notice_parts import (
    balance_panel,
    cited,
    listed,
    payments,
    securities,
)
from interfaces.documents.paper import Block, Heading, Panel, PaperTable, Text, day, figure, words
from ledger import History
from ledger.values import plain
from projections.notices import Matter

# What a command is to the member. Any other goes by its verb.
_MOVEMENTS = {
    "admit": "Admission",
    "require": "Requirement notified",
    "calculate-requirements": "Requirement calculated",
    "contribute": "Cash received",
    "deposit-asset": "Asset deposited",
    "call-deficit": "Deficit called",
    "approve-release": "Release approved",
    "reject-release": "Release turned down",
    "settle-release": "Release made",
    "repay-contribution": "Contribution repaid",
    "realise": "Loss realised",
    "call-guarantee": "Guarantee called",
    "pay-guarantee": "Guarantee paid",
    "request-replenishment": "Replenishment called",
    "recover": "Recovery shared out",
    "pay-redistribution": "Share of recovery paid",
    "record-payment": "Payment",
    "return-payment": "Payment taken back by the bank",
    "write-off": "Written off",
    "set-off": "Set off",
    "merge": "Merger",
    "end-default": "Default ended",
    "settle-instruction": "Paid through the bank",
    "apply-suspense": "Earlier receipt applied",
    "refund-suspense": "Earlier receipt to be refunded",
    "bring-forward": "Cash brought forward",
    "bring-forward-member": "Requirement brought forward",
    "bring-forward-asset": "Asset brought forward",
    "bring-forward-obligation": "Brought forward",
    "accrue-interest": "Interest accrued",
}


def requirement(history: History, matter: Matter) -> Iterator[Block]:
    accounts = {row.service: row for row in matter.balances}
    amounts = listed(f"{figure(r.amount, r.currency)} in {r.service}" for r in matter.requirements)
    yield Text(f"Under {cited(r.clause for r in matter.requirements)}, you are required to hold {amounts}.")
    yield from payable(history, matter)
    if not matter.has_open_sums:
        for r in matter.requirements:
            required = (f"Required, {r.service}", figure(r.amount, r.currency))
            yield Panel([required, ("Notified", day(r.notified)), ("To pay on this notice", "Nothing")])
    yield Heading("Requirement")
    rows = []
    for r in matter.requirements:
        now = accounts[r.service]
        rows.append((words(r.service), r.notified, r.currency, r.before, r.amount, now.held, now.held - now.required))
    yield PaperTable(("Service", "Notified", "", "Previous", "Required", "Held now", "Excess or lack"), rows)
    for r in matter.requirements:
        if (required := accounts[r.service].required) != r.amount:
            yield Text(
                f"The requirement in {r.service} has since been reset to {figure(required, r.currency)}, "
                "and the excess or lack is measured against that."
            )
        if percent := history.rulebook.services[r.service].percent_of_others:
            yield Text(
                f"The requirement in {r.service} is {plain(percent)} per cent of your other requirements.", small=True
            )
        elif all(step.working.service != r.service for step in matter.steps):
            yield Text(f"The requirement in {r.service} was recorded as a figure, without a calculation.", small=True)
    yield from payments(history, matter.payments)


def statement(history: History, matter: Matter) -> Iterator[Block]:
    yield from (balance_panel(row, row.service) for row in matter.balances)
    yield from securities(matter)
    for (service, currency, account), group in groupby(matter.lines, lambda r: (r.service, r.currency, r.account)):
        *rows, closing = (
            (r.day, str(r.entry or ""), _movement(r.description), *(_moved(r.line, n) for n in (r.called, r.posted)))
            for r in group
        )
        yield Heading(f"{words(service or 'shared')}: {account}", aside=currency)
        yield PaperTable(("Day", "Entry", "Movement", "Called", "Posted"), rows, closing, wide=2)
    yield Text(
        "Called is what was required or demanded, and posted is what was held or paid. In each account, the opening "
        "figure and the movements add up to the closing figure.",
        small=True,
    )
    yield from payments(history, matter.payments, "Still to be paid")


def _movement(description: str) -> str:
    verb, space, rest = description.partition(" ")
    return _MOVEMENTS.get(verb, words(verb)) + space + rest


def _moved(line: str, amount: Decimal) -> Decimal | None:
    return amount if amount or line != "movement" else None
