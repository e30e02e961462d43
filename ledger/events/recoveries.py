from collections.abc import Iterable
from decimal import Decimal

from ledger.events.base import Event, Movement, PartyAmount
from ledger.keys import ByLayer, ByParty, CurrencyCode, LayerName, Party, ServiceName


class Recovered(Event):
    """One instalment. `amount` is net of `costs` and includes `insurer_share`."""

    defaulter: Party
    currency: CurrencyCode
    amount: int
    service: ServiceName = ""
    costs: int = 0
    insurer_share: int = 0
    from_insurer: bool = False


class ProceedsPassedOn(Event):
    """Insurance proceeds that this default no longer needs leave it, to be recovered for others."""

    defaulter: Party
    currency: CurrencyCode
    amount: int


class RecoveryRatesFixed(Event):
    """Rates that a recovery, counted from 0, came to need after its day."""

    defaulter: Party
    instalment: int
    rates: dict[CurrencyCode, Decimal]
    _numbers = ("rates",)


class Redistributed(Event):
    """The change in what each party has got back in one layer."""

    defaulter: Party
    service: ServiceName
    layer: LayerName
    clause: str
    currency: CurrencyCode
    amounts: ByParty[int]

    def movements(self) -> Iterable[Movement]:
        for party, amount in self.amounts.items():
            yield Movement(
                party, self.service, f"gets back, in {self.layer}", self.currency, amount, defaulter=self.defaulter
            )


class ClaimAssigned(PartyAmount):
    """`layers` is what the party had still to get back, and now claims from the defaulter itself."""

    defaulter: Party
    clause: str
    layers: ByLayer[int]

    def movements(self) -> Iterable[Movement]:
        return self.movement("is assigned a claim of", defaulter=self.defaulter)
