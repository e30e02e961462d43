"""The state: every record of one book, at one instant."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime

from ledger.events.defaults import InterimPeriod
from ledger.events.obligations import ObligationKind
from ledger.instants import BEGINNING
from ledger.keys import ByAccount, ByParty, ByService, CurrencyCode, Party, ServiceName, TrancheName, account_key
from ledger.records.accounts import Account
from ledger.records.banking import Banking
from ledger.records.collateral import CollateralRegister
from ledger.records.defaults import Default
from ledger.records.editions import Edition
from ledger.records.exits import Exit
from ledger.records.interest import Accruals
from ledger.records.last_resort import Contract, Poll, Settlement
from ledger.records.margins import Margins
from ledger.records.members import Member
from ledger.records.notices import WaitingNotice
from ledger.records.obligations import BadDebt, Obligation
from ledger.records.opening import OpeningPosition
from ledger.records.other_losses import FailedBank, NonDefaultLoss
from ledger.records.parties import PartyDetails
from ledger.records.positions import Policy, Rate
from ledger.records.releases import Release
from ledger.records.rounds import Round
from ledger.records.sizing import Exposures, Increase, Kccp
from ledger.revising import FIRST_REVISION
from ledger.rulebook.schema import Rulebook
from ledger.values import CONTRIBUTION


@dataclass(slots=True)
class State:
    """All that deciding needs, at the instant `now`. It grows with members and defaults, not with entries."""

    now: datetime = BEGINNING
    revision: int = FIRST_REVISION  # of the rules, as the upgrades that have taken effect leave it
    editions: list[Edition] = field(default_factory=list)
    members: ByParty[Member] = field(default_factory=dict)
    details: ByParty[PartyDetails] = field(default_factory=dict)
    accounts: ByAccount[Account] = field(default_factory=dict)
    rates: dict[CurrencyCode, Rate] = field(default_factory=dict)
    releases: dict[str, Release] = field(default_factory=dict)
    obligations: ByParty[dict[str, Obligation]] = field(default_factory=dict)  # by id, oldest first
    bad_debts: ByParty[list[BadDebt]] = field(default_factory=dict)
    archive: list[Obligation] | None = None  # a reader that wants every settled obligation sets this to a list
    defaults: ByParty[Default] = field(default_factory=dict)  # in the order declared
    rounds: dict[str, Round] = field(default_factory=dict)  # in the order opened
    periods: ByService[tuple[InterimPeriod, ...]] = field(default_factory=dict)
    refill_windows: ByService[date] = field(default_factory=dict)  # when refills regain their rank
    top_ups: ByService[int] = field(default_factory=dict)  # rounds opened before its last replenishment
    policy: Policy | None = None
    pledges: ByParty[int] = field(default_factory=dict)
    margins: Margins = field(default_factory=Margins)
    exposures: ByService[Exposures] = field(default_factory=dict)
    kccp: ByService[Kccp] = field(default_factory=dict)
    calculated: ByService[date] = field(default_factory=dict)  # its last ordinary calculation
    notified_for: ByService[date] = field(default_factory=dict)  # the last contribution day notified
    transitioned: ByService[date] = field(default_factory=dict)  # when it first came to its fund amount
    increases: list[Increase] = field(default_factory=list)
    additional_days: ByService[list[date]] = field(default_factory=dict)
    collateral: CollateralRegister = field(default_factory=CollateralRegister)
    exits: ByParty[Exit] = field(default_factory=dict)
    service_exits: ByParty[ByService[Exit]] = field(default_factory=dict)  # notices to leave one service only
    banking: Banking = field(default_factory=Banking)
    waiting_notices: dict[str, WaitingNotice] = field(default_factory=dict)  # by reference
    accruals: Accruals = field(default_factory=Accruals)
    providers: ByService[ByParty[int]] = field(default_factory=dict)  # each one's basket requirement
    contracts: ByService[dict[str, Contract]] = field(default_factory=dict)
    votes: list[Poll] = field(default_factory=list)
    settlements: ByService[Settlement] = field(default_factory=dict)
    non_default_losses: dict[str, NonDefaultLoss] = field(default_factory=dict)
    loss_assets: dict[TrancheName, int] = field(default_factory=dict)  # the amount notified to members
    failed_banks: dict[str, FailedBank] = field(default_factory=dict)
    opening: OpeningPosition = field(default_factory=OpeningPosition)
    closes: list[date] = field(default_factory=list)  # the last day of each closed period, in order

    @property
    def edition(self) -> int:
        """The index of the edition in force."""
        index = len(self.editions) - 1
        while index and self.editions[index].effective > self.now:
            index -= 1
        return index

    @property
    def rulebook(self) -> Rulebook:
        return self.editions[self.edition if len(self.editions) > 1 else 0].rulebook

    def rulebook_at(self, instant: datetime) -> Rulebook:
        """The one in force then, as far as amendments are recorded."""
        return next(edition.rulebook for edition in reversed(self.editions) if edition.effective <= instant)

    @property
    def today(self) -> date:
        return self.now.astimezone(self.editions[0].rulebook.zone).date()

    @property
    def closed_until(self) -> date | None:
        """The last day whose accounts are closed."""
        return self.closes[-1] if self.closes else None

    def currency(self, service: ServiceName) -> str:
        return self.rulebook.services[service].currency

    def account(self, party: Party, service: ServiceName, tranche: TrancheName = CONTRIBUTION) -> Account:
        return self.accounts[account_key(party, service, tranche)]

    def exit_notice(self, party: Party, service: ServiceName = "") -> Exit | None:
        """The party's notice to leave that service, or else to leave them all."""
        own = self.service_exits.get(party)
        return (own and own.get(service)) or self.exits.get(party)

    def exit_notices(self) -> Iterator[tuple[Party, ServiceName, Exit]]:
        """Every exit notice. The service is empty in one that covers them all."""
        yield from ((party, "", notice) for party, notice in self.exits.items())
        yield from ((party, *each) for party, own in self.service_exits.items() for each in own.items())

    def current_default(self, party: Party) -> Default | None:
        """The default that the party has been declared in, unless it has ended."""
        if party not in self.defaults:  # a party's first default goes by its own name
            return None
        for default in self.defaults.values():
            if default.party == party and not default.ended:
                return default
        return None

    def in_default(self, party: Party) -> bool:
        return self.current_default(party) is not None

    def contributions(self, service: ServiceName) -> list[Account]:
        """The contribution accounts of a service, by party."""
        found = (a for a in self.accounts.values() if a.service == service and a.tranche == CONTRIBUTION)
        return sorted(found, key=lambda account: account.party)

    def owed(self, party: Party, *kinds: ObligationKind, service: ServiceName | None = None) -> list[Obligation]:
        """A party's obligations of these kinds that are not yet settled, oldest first."""
        if not (own := self.obligations.get(party)):
            return []
        return [o for o in own.values() if o.paid != o.amount and o.kind in kinds and service in (None, o.service)]

    def business_days_on(self, count: int) -> date:
        return self.rulebook.business_days.after(self.today, count)
