from dataclasses import dataclass, field
from datetime import date, datetime

from ledger.events.defaults import InterimPeriod
from ledger.instants import BEGINNING
from ledger.rulebook.schema import Rulebook
from ledger.state.accounts import Account, account_key
from ledger.state.collateral import Collateral
from ledger.state.defaults import Default
from ledger.state.editions import Edition
from ledger.state.exits import Exit
from ledger.state.failed_banks import FailedBank
from ledger.state.interest import Accruals
from ledger.state.margins import Margins
from ledger.state.members import Member
from ledger.state.non_default_losses import NonDefaultLoss
from ledger.state.obligations import Obligation
from ledger.state.position import Policy, Rate
from ledger.state.releases import Release
from ledger.state.rounds import Round
from ledger.state.settlements import Settlement
from ledger.state.sizing import Exposures, Increase
from ledger.state.tear_up import Contract
from ledger.state.votes import Vote
from ledger.values import CONTRIBUTION


@dataclass(slots=True)
class State:
    """All that deciding needs, at the instant `now`. It grows with members and defaults, not with entries."""

    now: datetime = BEGINNING
    editions: list[Edition] = field(default_factory=list)
    members: dict[str, Member] = field(default_factory=dict)
    accounts: dict[str, Account] = field(default_factory=dict)
    rates: dict[str, Rate] = field(default_factory=dict)
    releases: dict[str, Release] = field(default_factory=dict)
    obligations: dict[str, dict[str, Obligation]] = field(default_factory=dict)  # by party, then id, oldest first
    archive: list[Obligation] | None = None  # a reader that wants every settled obligation sets this to a list
    defaults: dict[str, Default] = field(default_factory=dict)  # in the order declared
    rounds: dict[str, Round] = field(default_factory=dict)  # in the order opened
    periods: dict[str, tuple[InterimPeriod, ...]] = field(default_factory=dict)  # by service, or "" for all
    refill_windows: dict[str, date] = field(default_factory=dict)  # by service: when refills regain their rank
    top_ups: dict[str, int] = field(default_factory=dict)  # by service: rounds opened before its last replenishment
    policy: Policy | None = None
    pledges: dict[str, int] = field(default_factory=dict)
    margins: Margins = field(default_factory=Margins)
    exposures: dict[str, Exposures] = field(default_factory=dict)  # by service
    calculated: dict[str, date] = field(default_factory=dict)  # by service: its last ordinary calculation
    notified_for: dict[str, date] = field(default_factory=dict)  # by service: the last contribution day notified
    transitioned: dict[str, date] = field(default_factory=dict)  # by service: when it first came to its fund amount
    increases: list[Increase] = field(default_factory=list)
    additional_days: dict[str, list[date]] = field(default_factory=dict)  # by service
    collateral: Collateral = field(default_factory=Collateral)
    exits: dict[str, Exit] = field(default_factory=dict)
    accruals: Accruals = field(default_factory=Accruals)
    providers: dict[str, dict[str, int]] = field(default_factory=dict)  # by service and party: its basket requirement
    contracts: dict[str, Contract] = field(default_factory=dict)
    votes: list[Vote] = field(default_factory=list)
    settlements: dict[str, Settlement] = field(default_factory=dict)  # by service
    non_default_losses: dict[str, NonDefaultLoss] = field(default_factory=dict)
    loss_assets: dict[str, int] = field(default_factory=dict)  # by tranche: the amount notified to members
    failed_banks: dict[str, FailedBank] = field(default_factory=dict)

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

    @property
    def today(self) -> date:
        return self.now.astimezone(self.editions[0].rulebook.zone).date()

    def currency(self, service: str) -> str:
        return self.rulebook.services[service].currency

    def account(self, party: str, service: str, tranche: str = CONTRIBUTION) -> Account:
        return self.accounts[account_key(party, service, tranche)]

    def contributions(self, service: str) -> list[Account]:
        """The contribution accounts of a service, by party."""
        found = (a for a in self.accounts.values() if a.service == service and a.tranche == CONTRIBUTION)
        return sorted(found, key=lambda account: account.party)

    def owed(self, party: str, *kinds: str, service: str | None = None) -> list[Obligation]:
        """A party's obligations of these kinds that are not yet settled, oldest first."""
        found = []
        if own := self.obligations.get(party):
            for each in own.values():
                if each.paid != each.amount and each.kind in kinds and service in (None, each.service):
                    found.append(each)
        return found

    def business_days_on(self, count: int) -> date:
        return self.rulebook.business_days.after(self.today, count)
