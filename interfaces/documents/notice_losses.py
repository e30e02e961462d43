"""What the notices say that tell a member its part of a loss, and of what is recovered."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from interfaces.documents.notice_instructions import payable
from interfaces.documents.notice_parts import (
    cancelled,
    cited,
    defaulters_named,
    holdings,
    layers,
    layers_by_loss,
    listed,
    payments,
    sums,
)
from interfaces.documents.paper import Block, Cell, Heading, Panel, PaperTable, Text, day, figure, words
from ledger import History
from projections.notices import Matter


def _changes(matter: Matter, title: str) -> Iterator[Block]:
    rows: list[Sequence[Cell]] = []
    for c in matter.changes:
        what = f"{words(c.layer)}, {c.service}, default of {c.defaulter}"
        charged = [(account.service, account.currency) for account in c.accounts]
        if charged not in ([], [(c.service, c.currency)]):
            what += "".join(f"\n{figure(n, currency)} from {service}" for service, currency, n in c.accounts)
        rows.append((c.day, str(c.entry), what, c.currency, c.amount))
    if rows:
        yield Heading(title)
        yield PaperTable(("Day", "Entry", "Layer", "", "Amount"), rows, wide=2)


def realisation(history: History, matter: Matter) -> Iterator[Block]:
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


def redistribution(history: History, matter: Matter) -> Iterator[Block]:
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
    for (defaulter, service, currency), group in layers_by_loss(matter).items():
        yield Heading(f"Your position on {defaulter} in {service}", aside=currency)
        rows = [(words(x.name), x.own, x.returned, x.own - x.returned) for x in group]
        yield PaperTable(("Layer", "You bore", "Made good so far", "Still to be made good"), rows)


def certificate(history: History, matter: Matter) -> Iterator[Block]:
    for c in matter.certificates:
        defaulter = defaulters_named(history, [c.defaulter])
        yield Heading(f"Certificate {c.number} on the default of {defaulter}", aside=c.clause)
        yield Text(
            f"The house certifies the sums below under {c.clause}. Your share of the excess loss fell due with the "
            "certificate, without demand, and has been set off against your contribution."
            + (" The loss is an estimate, and is treated as if it had been realised." if c.estimated else "")
        )
        yield Panel([("Your share", figure(c.own, c.currency)), ("Due and set off", day(c.at))])
        rows = [
            ("The defaulter's own contribution, applied first", c.contribution_applied),
            ("Net sum then payable by the defaulter, without excluded transactions", c.certified),
            ("Less the deductible, borne by the house", c.deductible),
            ("Less what may be claimed under insurance", c.insured),
        ]
        if c.beyond:
            rows.append(("Less what falls to the layers after the fund", c.beyond))
        yield PaperTable(
            ("Certified", c.currency), rows, ("Excess loss borne by members' contributions", c.excess_loss)
        )
    yield from payable(history, matter)
    yield from _changes(matter, "Set off against your contribution")
    yield from payments(history, matter.payments)
    yield from holdings(matter)
