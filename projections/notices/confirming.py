"""What each member is asked to confirm to the auditors."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from ledger import History
from ledger.derived.defaults import borne
from ledger.keys import ByParty
from ledger.money import to_decimal
from projections import view


class UnrecoveredShare(NamedTuple):
    """A survivor's part of one default in one service, over all layers."""

    defaulter: str
    service: str
    currency: str
    borne: Decimal
    returned: Decimal


@dataclass(slots=True)
class Confirmation:
    """`accounts`, `holdings` and `unsettled` are the member's rows of roll-forward, collateral and obligations.

    Its `predecessors` have merged into it, so its `shares` are theirs too.
    """

    since: date | None
    accounts: list[Any] = field(default_factory=list)
    holdings: list[Any] = field(default_factory=list)
    unsettled: list[Any] = field(default_factory=list)
    shares: list[UnrecoveredShare] = field(default_factory=list)
    predecessors: list[str] = field(default_factory=list)


def confirmations(history: History, since: datetime | None) -> ByParty[Confirmation]:
    """For each party that held anything during the period, or has anything open at its end."""
    first_day = since.astimezone(history.rulebook.zone).date() if since else None
    found: ByParty[Confirmation] = {}

    def of(party: str) -> Confirmation:
        return found.setdefault(party, Confirmation(first_day))

    for row in view("roll-forward", history, since=since.isoformat() if since else None).rows:
        if any(isinstance(cell, Decimal) and cell for cell in row):
            of(row.party).accounts.append(row)
    for row in view("collateral", history).rows:
        of(row.party).holdings.append(row)
    for row in view("obligations", history, unsettled=True).rows:
        of(row.party).unsettled.append(row)
    state = history.state
    for defaulter, default in state.defaults.items():
        for service, layers in sorted(borne(state, defaulter).items()):
            currency = state.currency(service)
            for party in sorted({party for parties in layers.values() for party in parties} - {default.party}):
                bore = sum(parties.get(party, 0) for parties in layers.values())
                back = sum(parties.get(party, 0) for parties in default.returned.get(service, {}).values())
                if bore > back:
                    amounts = (to_decimal(amount, currency) for amount in (bore, back))
                    of(party).shares.append(UnrecoveredShare(defaulter, service, currency, *amounts))
    for member in state.members.values():
        if member.successor in found:
            found[member.successor].predecessors.append(member.name)
    return found
