"""How defaults and debts end: written off, set off, paid by the house, cured, or closed with the estate."""

from collections.abc import Iterable
from typing import Literal

from ledger.events import Event
from ledger.events.base import Movement, PartyAmount
from ledger.events.obligations import ObligationKind
from ledger.keys import CurrencyCode, Party, ServiceName
from ledger.values import HOUSE

# What has happened to the claim on an estate. The first two give its new total, and the others reduce it.
EstateStage = Literal["filed", "admitted", "paid", "written-off"]
OWN_MONEY = "own-capital"  # the account from which the house pays costs
WRITTEN_OFF = "written-off"  # the account against which the house bears a debt that it gives up


class DebtWrittenOff(PartyAmount):
    """The house gives up so much of what a party owes. It is negative when the money comes after all.

    `paid` is set where the debt is for a share in the fund or a pledge, and is the part of that share that stands.
    """

    kind: ObligationKind
    cause: str = ""
    paid: int | None = None

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has written off, of its {self.kind}")


class DebtSetOff(PartyAmount):
    """The payments beside this, to the party and from it, cancel out. No money changes hands."""

    def movements(self) -> Iterable[Movement]:
        return self.movement("has set off")


class LossPaidByHouse(Event):
    """The house puts so much more of its own money towards a loss that no layer covers."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int


class RecoveryCostsIncurred(Event):
    """The house has paid costs in pursuing a defaulter."""

    defaulter: Party
    currency: CurrencyCode
    amount: int

    def movements(self) -> Iterable[Movement]:
        return (Movement(HOUSE, "", "has recovery costs of", self.currency, self.amount, defaulter=self.defaulter),)


class RecoveryCostsMet(Event):
    """Part of a recovery goes to the house for its earlier costs, before anything is shared out."""

    defaulter: Party
    service: ServiceName
    currency: CurrencyCode
    amount: int


class EstateClaimChanged(Event):
    """`carried` is the change in what is admitted, and neither paid nor written off."""

    defaulter: Party
    stage: EstateStage
    currency: CurrencyCode
    amount: int
    carried: int = 0

    def movements(self) -> Iterable[Movement]:
        what = f"has, of its claim on the estate, {self.stage.replace('-', ' ')}"
        is_total = self.stage in ("filed", "admitted")
        return (Movement(HOUSE, "", what, self.currency, self.amount, defaulter=self.defaulter, level=is_total),)


class EstateClosed(Event):
    """No more is expected from a defaulter."""

    defaulter: Party


class RecoveryGivenUp(PartyAmount):
    """What a party had still to get back of a default when its estate was closed."""

    defaulter: Party

    def movements(self) -> Iterable[Movement]:
        return self.movement("has written off, of what it could get back", defaulter=self.defaulter)


class DefaultEnded(Event):
    """A default is cured or withdrawn, and its member is a survivor from this instant."""

    defaulter: Party
    party: Party
