"""What the notices say that call for a payment."""

from collections.abc import Iterator

from interfaces.documents.notice_instructions import payable, payable_or_nothing
from interfaces.documents.notice_parts import (
    cancelled,
    cited,
    defaulters_named,
    holdings,
    layers,
    listed,
    payments,
    sums,
)
from interfaces.documents.paper import Block, Heading, Panel, PaperTable, Text, day, figure, words
from ledger import History
from projections.notices import Matter


def _call(history: History, matter: Matter, text: str) -> Iterator[Block]:
    defaulters = defaulters_named(history, (row.cause for row in matter.payments))
    clauses = cited(row.clause for row in matter.payments)
    yield Text(text.format(defaulters=defaulters, clauses=clauses))
    yield from payable(history, matter)
    if not matter.has_open_sums:
        for currency, amount in sums((row.currency, row.amount) for row in matter.payments).items():
            yield Panel([("Called", figure(amount, currency)), ("Outstanding", "Nothing")])
    yield from payments(history, matter.payments)


def guarantee(history: History, matter: Matter) -> Iterator[Block]:
    text = "The loss on the default of {defaulters} goes beyond the prefunded layers. Under {clauses}, we call on you"
    yield from _call(history, matter, f"{text} to pay your share of the rest.")
    steps = {(step.working.defaulter, step.working.service, step.working.step) for step in matter.steps}
    allocated = sums((x.currency, x.own) for x in matter.layers if (x.defaulter, x.service, x.name) in steps)
    for currency, called in sums((row.currency, row.amount) for row in matter.payments).items():
        if rest := allocated.get(currency, called) - called:
            yield Text(
                f"Your share now stands at {figure(called + rest, currency)} in all. The difference from this call, "
                f"{figure(rest, currency)}, lies in other calls, later revisions and recoveries set off against it."
            )
    yield from layers(matter)


def replenishment(history: History, matter: Matter) -> Iterator[Block]:
    yield from _call(
        history,
        matter,
        "Following the default of {defaulters}, we ask you under {clauses} to replenish your contribution.",
    )
    if rules := history.rulebook.replenishment:
        fence = {
            "period": "While the interim period is open, what you pay is ring-fenced: it ranks last, "
            "and only for a later default",
            "own-default": "What you pay is not used for that default or an earlier one",
        }
        yield Text(f"{fence[rules.ring_fence]} ({rules.cite('ring_fence')}).")
    yield from holdings(matter)


def deficit(history: History, matter: Matter) -> Iterator[Block]:
    text = "What you hold, after haircuts, has fallen below your requirement. Under {clauses}, we call on you"
    yield from _call(history, matter, f"{text} to make up the difference.")
    yield from holdings(matter)


def cash_call(history: History, matter: Matter) -> Iterator[Block]:
    text = (
        "The vote on a cash call for the default of {defaulters} has passed. Under {clauses}, you owe a sum equal to "
        "your requirement, however you voted. A member that does not pay it in time is treated as in default."
    )
    yield from _call(history, matter, text)
    yield from layers(matter)


def termination(history: History, matter: Matter) -> Iterator[Block]:
    services = listed(row.service for row in matter.rows)
    defaulters = defaulters_named(history, (row.defaulter for row in matter.rows))
    yield Text(
        f"All contracts in {services} have been terminated after the default of {defaulters}. A net sum that you owe "
        "is due in full. One that is owed to you is discounted by your share of what the funds available leave unpaid."
    )
    yield from payable_or_nothing(history, matter)
    yield Heading("Your net sum", aside="positive if owed to you")
    rows = [(words(r.service), r.day, r.currency, r.net_sum, r.discount, r.repayment) for r in matter.rows]
    yield PaperTable(("Service", "Terminated", "", "Net sum", "Discount", "After discount"), rows)
    yield from payments(history, matter.payments)


def non_default_loss(history: History, matter: Matter) -> Iterator[Block]:
    if matter.rows:
        is_made_good = any(row.returned for row in matter.rows)
        yield Text(
            f"The house's loss assets do not cover its {listed(row.kind for row in matter.rows)} loss. "
            f"Under {cited(row.clause for row in matter.rows)}, you bear a share of the rest."
            + (" Money recovered since has been shared out." if is_made_good else "")
        )
    else:
        yield Text("On the revised figures you no longer bear any of the loss.")
    yield from payable_or_nothing(history, matter)
    yield from cancelled(matter)
    if matter.rows:
        yield Heading("Your part")
        rows = [(r.loss, r.day, r.currency, r.amount, r.returned, r.amount - r.returned) for r in matter.rows]
        yield PaperTable(("Loss", "Recorded", "", "You bear", "Made good", "Still borne"), rows)
    yield from payments(history, matter.payments)


def opening(history: History, matter: Matter) -> Iterator[Block]:
    began = day(min(matter.occasions.values()).date())
    yield Text(
        f"On {began} we began a new book for the default fund. The sums below were open between us then. They are no "
        "new demand, and each keeps its due day. Each has a new payment reference, which replaces any earlier one."
    )
    yield from payable_or_nothing(history, matter)
    yield from payments(history, matter.payments)
    yield from holdings(matter)
