from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ledger import History
from ledger.events.defaults import CertificateIssued
from ledger.money import to_decimal
from ledger.rulebook import provisions
from projections.declaration import DEFAULTS, DefaultFilters, Money, declare
from projections.recorded import since_first_default


class Certificate(NamedTuple):
    """One certificate, as it was issued.

    Columns:
        number: Its number among the certificates of this default.
        issued: The day on which it was issued.
        contribution_applied: What the defaulter's own contribution covered.
        certified: The loss that was left after the defaulter's margin and contribution, without any excluded part.
        deductible: The part of that which the house bears before the members.
        insured: The part that the insurer bears.
        excess_loss: The certified sum, less the deductible and the insured part.
        estimated: Whether the loss was an estimate.
    """

    defaulter: str
    number: int
    issued: date
    currency: str
    contribution_applied: Money
    certified: Money
    deductible: Money
    insured: Money
    excess_loss: Money
    estimated: bool
    clause: str


@declare(
    Certificate,
    group=DEFAULTS,
    sections=("defaulter", "currency"),
    extras=("clause",),
    parties=("defaulter",),
    ignores=("service",),
    needs=provisions.certified_losses,
)
def certificates(history: History, options: DefaultFilters) -> Iterator[Certificate]:
    """The numbered certificates by which losses were laid on the fund, as they were issued."""
    issued = list(since_first_default(history, CertificateIssued))
    for name in options.defaulters(history.state):
        for day, c in (each for each in issued if each[1].defaulter == name):
            figures = (c.contribution_applied, c.certified, c.deductible, c.insured, c.excess_loss)
            applied, certified, deductible, insured, excess = (to_decimal(amount, c.currency) for amount in figures)
            yield Certificate(
                name, c.number, day, c.currency, applied, certified, deductible, insured, excess, c.estimated, c.clause
            )
