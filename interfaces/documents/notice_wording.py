"""What each kind of notice says."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from interfaces.documents import notice_calls, notice_releases
from interfaces.documents.confirmation import confirmation, reply_form
from interfaces.documents.notice_advices import advice
from interfaces.documents.notice_instructions import payable
from interfaces.documents.notice_parts import (
    cancelled,
    cited,
    defaulters_named,
    holdings,
    layers,
    listed,
    payments,
    securities,
    sums,
    working,
)
from interfaces.documents.notice_retractions import retraction
from interfaces.documents.paper import Block, Cell, Heading, Panel, PaperTable, SignOff, Text, day, figure, words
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


def _requirement(history: History, matter: Matter) -> Iterator[Block]:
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
            yield Text(f"The requirement in {r.service} is {plain(percent)} per cent of your other requirements.", True)
        elif all(step.working.service != r.service for step in matter.steps):
            yield Text(f"The requirement in {r.service} was recorded as a figure, without a calculation.", True)
    yield from payments(history, matter.payments)


def _changes(matter: Matter, title: str) -> Iterator[Block]:
    rows: list[Sequence[Cell]] = []
    for c in matter.changes:
        what = f"{words(c.layer)}, {c.service}, default of {c.defaulter}"
        if [account[:2] for account in c.accounts] not in ([], [(c.service, c.currency)]):
            what += "".join(f"\n{figure(n, currency)} from {service}" for service, currency, n in c.accounts)
        rows.append((c.day, str(c.entry), what, c.currency, c.amount))
    if rows:
        yield Heading(title)
        yield PaperTable(("Day", "Entry", "Layer", "", "Amount"), rows, wide=2)


def _realisation(history: History, matter: Matter) -> Iterator[Block]:
    latest = [change for change in matter.changes if change.entry in matter.occasions]
    defaulters = defaulters_named(history, (c.defaulter for c in latest))
    clauses = cited(c.clause for c in latest)
    yield Text(f"The loss on the default of {defaulters} has been realised. Your part follows from {clauses}.")
    if len({(c.defaulter, c.entry) for c in matter.changes}) > len({c.defaulter for c in matter.changes}):
        yield Text("Your part has changed since it was first realised. Each change is listed below.")
    still = {(layer.defaulter, layer.service, layer.name) for layer in matter.layers if layer.own}
    if spared := [c.layer for c in latest if (c.defaulter, c.service, c.layer) not in still]:
        yield Text(f"On the revised figures you no longer bear anything in {listed(spared)}.")
    taken = sums((currency, amount) for change in latest for _, currency, amount in change.accounts)
    borne = sums((layer.currency, layer.own) for layer in matter.layers)
    for currency in dict.fromkeys([*taken, *(change.currency for change in latest)]):
        items = []
        if amount := taken.get(currency):
            label = "Charged to your contribution" if amount > 0 else "Put back into your contribution"
            items.append((label, figure(abs(amount), currency)))
        if currency in borne or not items:
            items.append(("Your part of the loss in all", figure(borne.get(currency, Decimal(0)), currency)))
        yield Panel([*items, ("With effect from", day(max(matter.occasions.values())))])
    yield from payable(history, matter)
    for service, currency, amount in matter.uncalled:
        yield Text(f"Of your part in {service}, {figure(amount, currency)} is still to be called, by its own notice.")
    yield from cancelled(matter)
    if not matter.has_open_sums:
        yield Text("This notice asks for no payment.")
    yield from layers(matter)
    yield from _changes(matter, "Charged to you")
    yield from payments(history, matter.payments)
    if matter.rows:
        yield Heading("Your assets that were realised", aside="at their value that day")
        sold = [(r.asset, r.day, "kept, for cash" * r.redeemed, r.quantity, r.currency, r.value) for r in matter.rows]
        yield PaperTable(("Asset", "Day", "", "Quantity", "", "Value"), sold)
    yield from holdings(matter)


def _redistribution(history: History, matter: Matter) -> Iterator[Block]:
    defaulters = defaulters_named(history, (c.defaulter for c in matter.changes))
    clauses = cited(c.clause for c in matter.changes)
    yield Text(
        f"Money recovered after the default of {defaulters} has been shared out under {clauses}. Your share first "
        "cancels any call on you for that default that is unpaid. The rest is paid to you, and is not added to "
        "your contribution."
    )
    if any(change.amount < 0 for change in matter.changes):
        yield Text(
            "The recoveries have been shared out again, because the loss was revised or the bank took one of them "
            "back. A negative figure takes a share back."
        )
    yield from payable(history, matter)
    if not matter.has_open_sums:
        for currency, amount in sums((change.currency, change.amount) for change in matter.changes).items():
            yield Panel([("Your share", figure(amount, currency)), ("Outstanding", "Nothing")])
    yield from cancelled(matter)
    yield from _changes(matter, "Your share")
    yield from payments(history, matter.payments)
    for (defaulter, service, currency), group in groupby(matter.layers, lambda layer: layer[:3]):
        yield Heading(f"Your position on {defaulter} in {service}", aside=currency)
        rows = [(words(x.name), x.own, x.returned, x.own - x.returned) for x in group]
        yield PaperTable(("Layer", "You bore", "Made good so far", "Still to be made good"), rows)


def _certificate(history: History, matter: Matter) -> Iterator[Block]:
    for c in matter.certificates:
        defaulter = defaulters_named(history, [c.defaulter])
        yield Heading(f"Certificate {c.number} on the default of {defaulter}", aside=c.clause)
        yield Text(
            f"The house certifies the sums below under {c.clause}. Your share of the excess loss fell due with the "
            "certificate, without demand, and has been set off against your contribution."
            + " The loss is an estimate, and is treated as if it had been realised."
            * c.estimated
        )
        yield Panel([("Your share", figure(c.own, c.currency)), ("Due and set off", day(c.at))])
        rows = [
            ("The defaulter's own contribution, applied first", c.contribution_applied),
            ("Net sum then payable by the defaulter, without excluded transactions", c.certified),
            ("Less the deductible, borne by the house", c.deductible),
            ("Less what may be claimed under insurance", c.insured),
            *[("Less what falls to the layers after the fund", c.beyond)] * bool(c.beyond),
        ]
        yield PaperTable(
            ("Certified", c.currency), rows, ("Excess loss borne by members' contributions", c.excess_loss)
        )
    yield from payable(history, matter)
    yield from _changes(matter, "Set off against your contribution")
    yield from payments(history, matter.payments)
    yield from holdings(matter)


def _statement(history: History, matter: Matter) -> Iterator[Block]:
    for b in matter.balances:
        figures = ((f"Held, {b.service}", b.held), ("Required", b.required), ("Ring-fenced", b.ring_fenced))
        yield Panel([(label, figure(amount, b.currency)) for label, amount in figures])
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
        True,
    )
    yield from payments(history, matter.payments, "Still to be paid")


def _movement(description: str) -> str:
    verb, space, rest = description.partition(" ")
    return _MOVEMENTS.get(verb, words(verb)) + space + rest


def _moved(line: str, amount: Decimal) -> Decimal | None:
    return amount if amount or line != "movement" else None


_NOTICES: dict[str, tuple[str, Callable[[History, Matter], Iterator[Block]]]] = {
    "requirement": ("Notice of requirement", _requirement),
    "realisation": ("Notice of realisation", _realisation),
    "deficit": ("Deficit call", notice_calls.deficit),
    "guarantee": ("Guarantee call", notice_calls.guarantee),
    "replenishment": ("Replenishment call", notice_calls.replenishment),
    "cash-call": ("Voluntary cash call", notice_calls.cash_call),
    "termination": ("Notice of contract termination", notice_calls.termination),
    "non-default-loss": ("Notice of a non-default loss", notice_calls.non_default_loss),
    "redistribution": ("Notice of redistribution", _redistribution),
    "statement": ("Member statement", _statement),
    "certificate": ("Certificate", _certificate),
    "confirmation": ("Confirmation of balances", confirmation),
    "advice": ("Advice", advice),
    "release": ("Release advice", notice_releases.release),
    "opening": ("Notice of sums brought forward", notice_calls.opening),
    "retraction": ("Retraction", retraction),
}


def _closing(matter: Matter) -> Iterator[Block]:
    house = matter.letter.sender
    contacts = ", ".join(filter(None, (house.contact, house.phone, house.email)))
    if house.signatory or contacts:
        name, _, title = house.signatory.partition(",")
        remark = f"Please put any question to {contacts}." if contacts else ""
        lines = (name and f"For {house.name or 'the clearing house'}", name, title.strip())
        yield SignOff(remark, *lines)


def wording(history: History, matter: Matter) -> tuple[str, list[Block]]:
    """The title and the body."""
    title, body = _NOTICES[matter.kind]
    if matter.certificates:  # it goes by the name of its clause, as in Rule 26 Certificate
        title = f"{matter.certificates[0].clause} {title}"
    if matter.kind == "guarantee" and {step.working.step for step in matter.steps} == {"assessment"}:
        title = "Assessment call"
    correction = [Text("The book has been corrected. This notice replaces any earlier one on the same matter.")]
    annex = reply_form() if matter.confirmation else working(matter)
    return title, [*correction * matter.restated, *body(history, matter), *_closing(matter), *annex]
