"""The few concepts into which a rulebook file's many keys are compiled. The engine reads these, not the keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, StrEnum, auto

from ledger.keys import ByService, CurrencyCode, Party, ServiceName, TrancheName
from ledger.money import to_minor
from ledger.values import CONTRIBUTION, HOUSE


class Bearer(Enum):
    """Who bears what a layer covers."""

    DEFAULTER = auto()
    HOUSE = auto()
    MEMBERS = auto()
    INSURER = auto()


class Funded(Enum):
    """How a layer's money is had."""

    FROM_MARGIN = auto()  # the defaulter's collateral, which is outside the fund
    IN_ADVANCE = auto()  # from accounts in the fund
    ON_DEMAND = auto()  # by a call on the party
    IN_LAST_RESORT = auto()  # raised for one default by a tool of last resort
    OUTSIDE = auto()  # paid outside the book


class Source(StrEnum):
    """What must be recorded for a layer to have anything. A command that records it needs such a layer."""

    BIDS = "bids"
    CASH_CALL = "cash-call"
    GAINS_HAIRCUT = "gains-haircut"
    PLEDGES = "pledges"
    POLICY = "policy"
    PROCEEDS = "proceeds"
    TERMINATION = "termination"


class Scope(Enum):
    """Which losses a pool answers for."""

    OWN_SERVICE = auto()  # each service's money, for its own losses
    ONE_SUM = auto()  # all services' money together, for any loss
    SHARED_FUND = auto()  # the money of `Pool.service`, for any loss


@dataclass(frozen=True, kw_only=True)
class Pool:
    """Whose money a layer draws on, in which services."""

    contributions: bool = False
    capital: TrancheName = ""
    scope: Scope = Scope.OWN_SERVICE
    service: ServiceName = ""  # a shared fund; or else the only service that has the layer
    spares_sponsor: bool = False
    defaulters_surplus: bool = False  # what another defaulter has left after its own loss counts
    earlier_defaulter_months: int | None = None  # or what an earlier defaulter holds counts for so long

    @property
    def tranches(self) -> list[TrancheName]:
        return [tranche for tranche in (CONTRIBUTION if self.contributions else "", self.capital) if tranche]

    def services(self, of_loss: ServiceName, markets: Sequence[ServiceName]) -> Sequence[ServiceName]:
        """Those whose accounts answer for a loss."""
        if self.scope is Scope.ONE_SUM:
            return markets
        return [self.service if self.scope is Scope.SHARED_FUND else of_loss]


class Basis(Enum):
    """What a party's weight is."""

    HOLDING = auto()
    REQUIREMENT = auto()


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """How a layer's part of a loss is laid on the parties. Without a `basis` the layer has a measure of its own."""

    basis: Basis | None = None
    at_declaration: bool = False  # otherwise weights are those at the realisation
    overflows_to_others: bool = False  # otherwise what one party cannot bear passes to the next layer
    contributors_only: bool = False  # a member that has never paid into that fund has no share
    by_priority: bool = False  # auction priority groups are used one after another
    same_day: bool = False  # the defaults of one day share the layer, and otherwise the first declared comes first

    def binds(self, party: Party, has_contributed: bool) -> bool:
        """The house commits itself whether or not it has paid in (Nasdaq 2012, 8.3)."""
        return has_contributed or party == HOUSE or not self.contributors_only


class Span(Enum):
    """The defaults over which a cap runs."""

    DEFAULT = auto()
    DAY = auto()
    WINDOW = auto()
    PERIOD = auto()


@dataclass(frozen=True)
class Cap:
    """The most that a layer takes over a span: a sum, or a multiple of each party's requirement."""

    span: Span
    limit: Decimal | ByService[Decimal]
    days: int = 1  # of a window
    fixed_at_first_use: bool = False
    less_replenished: bool = False

    @property
    def parameter(self) -> str:
        """The key that sets it."""
        return f"cap_per_{self.span.name.lower()}"

    def limit_in(self, service: ServiceName) -> Decimal | None:
        return self.limit.get(service) if isinstance(self.limit, dict) else self.limit

    def sum_in(self, currency: CurrencyCode) -> int:
        """In minor units, where the cap is one sum."""
        assert isinstance(self.limit, Decimal)
        return to_minor(self.limit, currency)


class Side(StrEnum):
    """Of an insurance policy's attachment."""

    BELOW = "below"
    ABOVE = "above"


@dataclass(frozen=True)
class Traits:
    """All that the rest of the product may know of a layer, beside the keys that every kind has."""

    bearer: Bearer
    funded: Funded
    pool: Pool = Pool()
    allocation: Allocation = Allocation()
    caps: tuple[Cap, ...] = ()
    source: Source | None = None
    attachment: Side | None = None
    due_days: int = 0  # business days from a demand
    relevant_days: int | None = None  # money that comes late goes back only to defaults so many days older

    @property
    def is_called(self) -> bool:
        return self.funded is Funded.ON_DEMAND

    @property
    def is_mutual(self) -> bool:
        """Whether all survivors share it by their stakes in the fund."""
        return self.bearer is Bearer.MEMBERS and self.allocation.basis is not None

    @property
    def is_fund(self) -> bool:
        """Whether it is the survivors' contributions, shared pro rata."""
        return self.is_mutual and self.funded is Funded.IN_ADVANCE

    @property
    def is_guarantee(self) -> bool:
        """Whether it is a guarantee or assessment that every survivor owes as a member."""
        return self.is_mutual and self.is_called

    @property
    def is_own_contribution(self) -> bool:
        """Whether it is what the defaulter itself has in the fund."""
        return self.bearer is Bearer.DEFAULTER and self.funded is Funded.IN_ADVANCE

    @property
    def is_capital(self) -> bool:
        """Whether it is a prefunded tranche of the house alone."""
        return self.bearer is Bearer.HOUSE and self.funded is Funded.IN_ADVANCE

    @property
    def is_own_account(self) -> bool:
        """Whether the house bears it from money that it has not set aside."""
        return self.bearer is Bearer.HOUSE and self.funded is Funded.OUTSIDE

    def cap(self, span: Span) -> Cap | None:
        return next((cap for cap in self.caps if cap.span is span), None)


class Until(Enum):
    """How long new money stays behind its fence."""

    PERIOD_ENDS = auto()  # it ranks last while the interim period of the default that it answers is open
    WINDOW_CLOSES = auto()  # it ranks last while the house's refill window is open
    FOR_GOOD = auto()  # it ranks as usual, but never serves the default that it answers, nor an earlier one


@dataclass(frozen=True, kw_only=True)
class Fencing:
    """What replenished contributions and refilled capital are kept from, and until when."""

    contributions: Until
    capital: Until
    window_days: int | None
    window_opened_by: frozenset[TrancheName]
