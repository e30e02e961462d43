"""Each default: its figures, the calls still to be made, and what has been recovered."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from ledger.events.recoveries import Recovered
from ledger.keys import ByAccount, ByLayer, ByParty, ByService, CurrencyCode, LayerName, Party, ServiceName
from ledger.records.auctions import Auctions
from ledger.records.positions import Drawn, Rate

Table = ByService[ByLayer[ByParty[int]]]


class Loss(NamedTuple):
    """The latest figures of one default in one service. `margin` is the defaulter's margin requirement."""

    amount: int
    margin: int | None = None
    excluded: int = 0
    estimated: bool = False


class RatesOfDay(NamedTuple):
    """The rates that the book knew on a day."""

    day: date
    rates: dict[CurrencyCode, Rate]


class UnpaidShare(NamedTuple):
    """What has been written off of a party's share in the fund or its pledge: `amount`, beyond the `paid` part."""

    paid: int
    amount: int


@dataclass(slots=True)
class Estate:
    """The house's claim on a defaulter, and the costs of pursuing it that no recovery has yet met."""

    currency: CurrencyCode = ""
    filed: int = 0
    admitted: int | None = None
    paid: int = 0
    carried: int = 0  # what is admitted, and neither paid nor written off
    closed: date | None = None
    costs: dict[CurrencyCode, int] = field(default_factory=dict)

    @property
    def unpaid(self) -> int:
        return max(0, (self.filed if self.admitted is None else self.admitted) - self.paid)


class AtDeclaration(NamedTuple):
    """One account when a default was declared."""

    held: int
    required: int


class Instalment(NamedTuple):
    """A recovery, with all that is needed to share it out again if the loss is revised."""

    recovered: Recovered
    day: date
    edition: int
    rates: dict[CurrencyCode, Rate]
    defaulted: list[Party]
    assigned: ByService[list[Party]]  # those who had had their claims assigned
    number: int  # how many the book had before it, of all defaults


class CallRequest(NamedTuple):
    """One demand for guarantees or assessments: the requirements of that day, and what was asked of each party."""

    day: date
    requirements: ByParty[int]
    amounts: ByParty[int]


@dataclass(slots=True)
class Default:
    """One member's default. Who bears it is in the rounds.

    `defaulter` is its name in every event: the member's own, or "D (2)" for a second default after the first has ended.
    """

    defaulter: Party
    declared: datetime
    day: date
    stakes: ByAccount[AtDeclaration] = field(default_factory=dict)  # if the rulebook weighs by them
    drawn: Drawn = field(default_factory=dict)  # what had been taken by the declaration
    rounds_before: int = 0
    gone: list[Party] = field(default_factory=list)  # leavers whose liability ended first, within the same instant
    losses: ByService[Loss] = field(default_factory=dict)
    estimates: ByService[dict[date, int]] = field(default_factory=dict)  # the loss as it stood on each day it changed
    gains: ByService[int] = field(default_factory=dict)  # where the close-out left a surplus
    collateral: ByService[dict[CurrencyCode, int]] = field(default_factory=dict)  # what its margin has realised
    valued: dict[CurrencyCode, RatesOfDay] = field(default_factory=dict)  # when each such currency was first realised
    pending: bool = False  # its figures are new or changed
    ranks: ByService[ByParty[int]] = field(default_factory=dict)
    uncalled: ByService[ByParty[int]] = field(default_factory=dict)
    left_by_withholding: ByService[int] = field(default_factory=dict)  # with the house; noted at the next figure
    met_uncalled: ByService[ByParty[int]] = field(default_factory=dict)  # by credits, so never requested
    requests: ByService[list[CallRequest]] = field(default_factory=dict)
    written_off: ByService[ByParty[int]] = field(default_factory=dict)  # of what was requested
    unpaid_shares: ByService[ByParty[UnpaidShare]] = field(default_factory=dict)
    paid_by_house: ByService[int] = field(default_factory=dict)
    certificates: int = 0
    instalments: list[Instalment] = field(default_factory=list)
    returned: Table = field(default_factory=dict)
    returned_before: Table = field(default_factory=dict)  # the part of that from before the book began
    assigned: Table = field(default_factory=dict)
    auctions: Auctions = field(default_factory=Auctions)
    cash_calls: Table = field(default_factory=dict)  # paid, by service, tranche and party
    bridged: ByService[ByParty[int]] = field(default_factory=dict)
    estate: Estate = field(default_factory=Estate)
    member: Party = ""  # where it is not the default's name
    ended: date | None = None  # when it was cured or withdrawn
    brought_forward: bool = False  # it was worked through before the book began

    @property
    def party(self) -> Party:
        return self.member or self.defaulter

    @property
    def is_withdrawn(self) -> bool:
        return bool(self.ended) and not any(loss.amount for loss in self.losses.values())

    def binds(self, party: Party, liable_before: datetime | None) -> bool:
        """Whether a party that is liable until then answers for it. At one instant, the order of entries decides."""
        if liable_before == self.declared:
            return party not in self.gone
        return liable_before is None or self.declared < liable_before


def add_to(table: Table, service: ServiceName, layer: LayerName, party: Party, amount: int) -> None:
    parties = table.setdefault(service, {}).setdefault(layer, {})
    parties[party] = parties.get(party, 0) + amount
