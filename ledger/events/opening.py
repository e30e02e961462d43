"""What stood when the book began. No money changes hands by these events, and nothing is demanded."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.events.base import Event, Movement, PartyAmount
from ledger.events.collateral import AssetMoved
from ledger.events.contributions import AccountAmount
from ledger.events.defaults import Debit
from ledger.events.obligations import ObligationAmount
from ledger.events.stored import Instant
from ledger.keys import CurrencyCode, Fence, LayerName, Party, ServiceName, TrancheName
from ledger.values import CONTRIBUTION

ControlFigure = Literal["requirements", "cash", "securities", "capital", "owed-to-house", "owed-by-house", "shares"]


class AdmissionBroughtForward(Event):
    """A member joined a service on the day `admitted`. `funder` is the party that contributes for it."""

    party: Party
    service: ServiceName
    admitted: date
    funder: Party
    category: str = ""
    sponsor: Party = ""
    separate: bool = False


class FormerMemberNamed(Event):
    """The book knows this party only for its part in a default before the book began."""

    party: Party
    is_defaulter: bool = False


class RequirementBroughtForward(PartyAmount):
    """`notified` is the last ordinary requirement, which a replenishment may have changed to `amount`."""

    notified: int

    def movements(self) -> Iterable[Movement]:
        return self.movement("is required to hold", level=True)


class BalanceBroughtForward(AccountAmount):
    """The cash in an account. For a tranche of the house, `size` is what it held before any loss."""

    size: int = 0

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"brings forward, in {self.tranche}")


class AssetBroughtForward(AssetMoved):
    """Securities, a guarantee, or cash in another currency than the account's."""

    def movements(self) -> Iterable[Movement]:
        return (self.movement("brings forward"),)


class FenceBroughtForward(AccountAmount):
    """So much of what the account holds carries this fence."""

    fence: Fence

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has ring-fenced, in {self.tranche}")


class ObligationBroughtForward(ObligationAmount):
    """`amount` is still to be paid, and `paid` was paid before. `scheduled` says that `due` is a contribution day."""

    raised: date
    due: date
    clause: str
    cause: str = ""
    tranche: TrancheName = CONTRIBUTION
    paid: int = 0
    scheduled: bool = False

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"{'owes' if self.kind.to_house else 'is owed'}, as {self.kind}", self.due)


class DefaultBroughtForward(Event):
    """A default that was declared and realised before the book began. Its loss is never run again."""

    defaulter: Party
    declared: date


class ShareBroughtForward(PartyAmount):
    """Of what the party has `borne` in one layer, it has `amount` still to get back.

    `debit` is what left its account on the day `taken`. `required` and `held` describe that account just before.
    """

    defaulter: Party
    layer: LayerName
    borne: int
    taken: date
    debit: Debit | None = None
    required: int | None = None
    held: int | None = None
    assigned: bool = False

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"has still to get back, in {self.layer}", defaulter=self.defaulter)


class OldSharePassed(PartyAmount):
    """So much of the party's share in an old default becomes the house's, which has paid it or written it off."""

    defaulter: Party
    layer: LayerName

    def movements(self) -> Iterable[Movement]:
        return self.movement(f"passes to the house, of its share in {self.layer}", defaulter=self.defaulter)


class MarginBroughtForward(PartyAmount):
    """A member's margin requirement on an earlier day, for sizing."""

    day: date
    account: str = "house"
    volume: Decimal | None = None
    _numbers = ("volume",)


class CalculationBroughtForward(Event):
    """The service's last ordinary calculation was made on this day."""

    service: ServiceName
    day: date


class ExitBroughtForward(Event):
    """A notice to leave was `given` on that day. Without `effective`, the house has still to answer it."""

    party: Party
    ref: str
    given: date
    answer_by: date | None = None
    effective: Instant | None = None


class ControlTotalTied(Event):
    """The house's own total is the book's."""

    figure: ControlFigure
    currency: CurrencyCode
    amount: int


class OpeningCompleted(Event):
    """Every figure of the opening position ties to a control total, and nothing more is brought forward."""
