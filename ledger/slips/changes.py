"""What new rows change: each figure that they set, with its value before the first of them and after the last."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from ledger.derived.parties import details_of
from ledger.derived.valuation import terms
from ledger.events import Event
from ledger.events import auctions as auction_events
from ledger.events.banking import BankAccountSet
from ledger.events.book import ClosingDayAdded, ClosingDayRemoved, RulebookAmended
from ledger.events.closing import PeriodClosed, PeriodReopened
from ledger.events.collateral import AssetDeposited, AssetListed, AssetReturned, PriceSet
from ledger.events.contributions import Deposited, RateSet, ReleaseApproved, ReleaseRejected, Withdrawn
from ledger.events.defaults import (
    CollateralRecorded,
    DefaultDeclared,
    GainRecorded,
    Insured,
    LossRecorded,
    Pledged,
    PrioritySet,
)
from ledger.events.disclosure import KccpRecorded
from ledger.events.endings import DefaultEnded, EstateClaimChanged
from ledger.events.exits import ContributionRetained, ExitConfirmed, ExitNotified, ExitRejected
from ledger.events.general_ledger import AccountMapped
from ledger.events.interest import InterestRateSet
from ledger.events.last_resort import FlowRecorded, TerminationRecorded, VoteCast
from ledger.events.margins import ExposureRecorded, MarginRecorded
from ledger.events.membership import AdjustmentSet, FundedPartSet, MemberAdmitted, RequirementNotified, RequirementReset
from ledger.events.obligations import ObligationMet
from ledger.events.opening import ControlTotalTied, OpeningCompleted
from ledger.events.other_losses import LossAssetsNotified, NonDefaultLossRecorded
from ledger.events.parties import PartyDescribed
from ledger.events.returns import DepositReturned, WithdrawalReturned
from ledger.keys import account_key
from ledger.money import show, to_decimal
from ledger.receipts import ChangedFigure
from ledger.records.obligations import outstanding
from ledger.slips.parameters import amended_parameters, spelled_parameter
from ledger.state import State
from ledger.state.defaults import collateral_kept
from ledger.values import HOUSE

E = TypeVar("E", bound=Event)
Value = int | Decimal | str | None  # an int is in minor units of the figure's currency
# What it is, with {} for the name that follows; then the party, service and currency. A plain tuple, as one is made
# for every row of an import.
FigureName = tuple[str, str, str, str, str]


class Changes:
    """Is shown each new row's events before they are applied to the state."""

    def __init__(self) -> None:
        self._before: dict[FigureName, Value] = {}
        self._after: dict[FigureName, Value] = {}
        self._moved: dict[FigureName, int] = {}  # by the row in hand, which the state does not show yet

    def note(self, state: State, events: Sequence[Event]) -> None:
        self._moved.clear()
        for event in events:
            if noter := _NOTERS.get(type(event)):
                noter(self, state, event)

    def set(self, name: FigureName, before: Value, after: Value) -> None:
        self._before.setdefault(name, before)
        self._after[name] = after

    def add(self, name: FigureName, before: int, amount: int) -> None:
        self._before.setdefault(name, before)
        self._after[name] = self._moved[name] = self._moved.get(name, before) + amount

    def figures(self) -> Iterator[ChangedFigure]:
        for name, after in self._after.items():
            what, about, party, service, currency = name
            if (before := self._before[name]) != after:
                shown = (to_decimal(each, currency) if isinstance(each, int) else each for each in (before, after))
                yield ChangedFigure(what.format(about), party, service, currency, *shown)


Noter = Callable[[Changes, State, E], None]
_NOTERS: dict[type[Event], Noter[Any]] = {}


def _notes(*kinds: type[Event]) -> Callable[[Noter[E]], Noter[E]]:
    def register(noter: Noter[E]) -> Noter[E]:
        _NOTERS.update(dict.fromkeys(kinds, noter))
        return noter

    return register


@_notes(Deposited, Withdrawn)
def _cash(changes: Changes, state: State, event: Deposited | Withdrawn) -> None:
    account = state.accounts.get(account_key(event.party, event.service, event.tranche))
    name = ("cash in {}", event.tranche, event.party, event.service, event.currency)
    changes.add(name, account.cash if account else 0, event.amount if type(event) is Deposited else -event.amount)


@_notes(AssetDeposited, AssetReturned)
def _asset(changes: Changes, state: State, event: AssetDeposited | AssetReturned) -> None:
    account = state.accounts.get(account_key(event.party, event.service))
    name = ("holding of {}", event.asset, event.party, event.service, event.asset_currency)
    moved = event.quantity if type(event) is AssetDeposited else -event.quantity
    changes.add(name, account.assets.get(event.asset, 0) if account else 0, moved)


@_notes(ObligationMet)
def _obligation(changes: Changes, state: State, event: ObligationMet) -> None:
    owed = state.owed(event.party, event.kind, service=event.service)
    before = outstanding(each for each in owed if each.currency == event.currency)
    changes.add(("unpaid {}", event.kind, event.party, event.service, event.currency), before, -event.amount)


@_notes(Pledged)
def _pledge(changes: Changes, state: State, event: Pledged) -> None:
    name = ("pledged", "", event.party, event.service, event.currency)
    changes.add(name, state.pledges.get(event.party, 0), event.amount)


@_notes(RequirementNotified, RequirementReset)
def _requirement(changes: Changes, state: State, event: RequirementNotified | RequirementReset) -> None:
    account = state.accounts.get(account_key(event.party, event.service))
    name = ("requirement", "", event.party, event.service, event.currency)
    changes.set(name, account.required if account else None, event.amount)


@_notes(FundedPartSet)
def _funded_part(changes: Changes, state: State, event: FundedPartSet) -> None:
    member = state.members.get(event.party)
    name = ("part contributed for it", "", event.party, event.service, event.currency)
    changes.set(name, member.parts.get(event.service) if member else None, event.amount)


@_notes(AdjustmentSet)
def _adjustment(changes: Changes, state: State, event: AdjustmentSet) -> None:
    name = ("adjustment", "", event.party, event.service, event.currency)
    changes.set(name, state.members[event.party].adjustments.get(event.service), event.amount)


@_notes(ContributionRetained)
def _retained(changes: Changes, state: State, event: ContributionRetained) -> None:
    name = ("kept back", "", event.party, event.service, event.currency)
    changes.set(name, state.account(event.party, event.service).retained, event.amount)


@_notes(MarginRecorded)
def _margin(changes: Changes, state: State, event: MarginRecorded) -> None:
    name = ("margin, {} account", event.account, event.party, event.service, event.currency)
    try:
        changes.set(name, state.margins.last[event.service][event.party][event.account], event.amount)
    except KeyError:
        changes.set(name, None, event.amount)


@_notes(ExposureRecorded)
def _exposure(changes: Changes, state: State, event: ExposureRecorded) -> None:
    name = ("exposure in {}", event.scenario, event.party, event.service, event.currency)
    try:
        changes.set(name, state.exposures[event.service].losses[event.scenario][event.party], event.amount)
    except KeyError:
        changes.set(name, None, event.amount)


@_notes(KccpRecorded)
def _kccp(changes: Changes, state: State, event: KccpRecorded) -> None:
    before = state.kccp.get(event.service)
    changes.set(("K_CCP", "", "", event.service, event.currency), before.amount if before else None, event.amount)


@_notes(RateSet)
def _rate(changes: Changes, state: State, event: RateSet) -> None:
    before = state.rates.get(event.currency)
    changes.set(("rate per euro", "", "", "", event.currency), before.per_euro if before else None, event.rate)


@_notes(PriceSet)
def _price(changes: Changes, state: State, event: PriceSet) -> None:
    before = state.collateral.prices.get(event.asset)
    changes.set(("price of {}", event.asset, "", "", ""), before.price if before else None, event.price)


@_notes(InterestRateSet)
def _interest(changes: Changes, state: State, event: InterestRateSet) -> None:
    before = next(reversed(state.accruals.rates.values()), None)
    changes.set(("per cent of interest, with the spread", "", "", "", ""), before, event.rate)


@_notes(AssetListed)
def _listing(changes: Changes, state: State, event: AssetListed) -> None:
    def haircut(listed: AssetListed) -> Value:
        return listed.haircut if listed.eligible else "not eligible"

    before = terms(state, event.asset)
    name = ("haircut of {}", f"{event.asset} from {event.effective}", "", "", "")
    changes.set(name, haircut(before) if before else None, haircut(event))


@_notes(LossRecorded)
def _loss(changes: Changes, state: State, event: LossRecorded) -> None:
    loss = state.defaults[event.defaulter].losses.get(event.service)
    whose = ("", event.defaulter, event.service, event.currency)
    changes.set(("loss", *whose), loss.amount if loss else None, event.amount)
    changes.set(("margin requirement", *whose), loss.margin if loss else None, event.margin)
    changes.set(("excluded loss", *whose), loss.excluded if loss else 0, event.excluded)


@_notes(GainRecorded)
def _gain(changes: Changes, state: State, event: GainRecorded) -> None:
    name = ("close-out gain", "", event.defaulter, event.service, event.currency)
    changes.set(name, state.defaults[event.defaulter].gains.get(event.service), event.amount)


@_notes(CollateralRecorded)
def _collateral(changes: Changes, state: State, event: CollateralRecorded) -> None:
    recorded = state.defaults[event.defaulter].collateral.get(event.service, {})
    replaced = [
        show(n, currency) for currency, n in recorded.items() if currency not in collateral_kept(state, recorded)
    ]
    before = recorded.get(event.currency, next(iter(replaced), None))
    changes.set(("margin collateral", "", event.defaulter, event.service, event.currency), before, event.amount)


@_notes(EstateClaimChanged)
def _estate_claim(changes: Changes, state: State, event: EstateClaimChanged) -> None:
    estate = state.defaults[event.defaulter].estate
    name = ("claim {}", event.stage, event.defaulter, "", event.currency)
    if event.stage == "paid":
        changes.add(name, estate.paid, event.amount)
    else:
        changes.set(name, {"filed": estate.filed or None, "admitted": estate.admitted}.get(event.stage), event.amount)


@_notes(PrioritySet)
def _priority(changes: Changes, state: State, event: PrioritySet) -> None:
    rank = state.defaults[event.defaulter].ranks.get(event.service, {}).get(event.party)
    name = ("rank in the default of {}", event.defaulter, event.party, event.service, "")
    changes.set(name, Decimal(rank) if rank else None, Decimal(event.rank))


@_notes(Insured)
def _insurance(changes: Changes, state: State, event: Insured) -> None:
    policy = state.policy
    whose = ("", HOUSE, "", state.currency(state.rulebook.markets[0]))
    changes.set(("insurance limit", *whose), policy.limit if policy else None, event.limit)
    changes.set(("insurance attachment", *whose), policy.attachment if policy else None, event.attachment)


@_notes(NonDefaultLossRecorded)
def _other_loss(changes: Changes, state: State, event: NonDefaultLossRecorded) -> None:
    loss = state.non_default_losses.get(event.loss)
    changes.set(("loss {}", event.loss, "", "", event.currency), loss.amount if loss else None, event.amount)


@_notes(LossAssetsNotified)
def _loss_assets(changes: Changes, state: State, event: LossAssetsNotified) -> None:
    currency = state.rulebook.tranches[event.tranche].currency or state.currency(state.rulebook.markets[0])
    name = ("amount notified for {}", event.tranche, HOUSE, "", currency)
    changes.set(name, state.loss_assets.get(event.tranche), event.amount)


@_notes(FlowRecorded)
def _flow(changes: Changes, state: State, event: FlowRecorded) -> None:
    settlement = state.settlements.get(event.service)
    flows = settlement.flows.get(event.party, {}) if settlement and settlement.day == state.today else {}
    name = ("variation margin, {} account", event.account, event.party, event.service, event.currency)
    changes.set(name, flows.get(event.account), event.amount)


@_notes(TerminationRecorded)
def _termination(changes: Changes, state: State, event: TerminationRecorded) -> None:
    settlement = state.settlements.get(event.service)
    name = ("termination sum", "", event.party, event.service, event.currency)
    changes.set(name, settlement.terminations.get(event.party) if settlement else None, event.amount)


@_notes(auction_events.BasketLossRecorded)
def _basket(changes: Changes, state: State, event: auction_events.BasketLossRecorded) -> None:
    basket = state.defaults[event.defaulter].auctions.baskets.get(event.basket)
    whose = (event.basket, event.defaulter, "", event.currency)
    changes.set(("loss in {}", *whose), basket.cost if basket else None, event.cost)
    changes.set(("margin in {}", *whose), basket.margin if basket else None, event.margin)


@_notes(auction_events.BidRecorded)
def _bid(changes: Changes, state: State, event: auction_events.BidRecorded) -> None:
    bid = state.defaults[event.defaulter].auctions.held[event.auction].bids.get(event.party)
    changes.set(("bid in {}", event.auction, event.party, "", ""), bid.price if bid else None, event.price)


@_notes(auction_events.PositionRecorded)
def _position(changes: Changes, state: State, event: auction_events.PositionRecorded) -> None:
    contract = state.contracts.get(event.service, {}).get(event.contract)
    held = contract.holdings.get(event.party, {}).get(event.counterparty) if contract else None
    about = f"{event.contract} against {event.counterparty}" if event.counterparty else event.contract
    name = ("position in {}", about, event.party, event.service, "")
    changes.set(name, Decimal(held.quantity) if held else None, Decimal(event.quantity))


@_notes(auction_events.QuoteRecorded)
def _quote(changes: Changes, state: State, event: auction_events.QuoteRecorded) -> None:
    quote = state.contracts[event.service][event.contract].quotes.get(event.party)
    name = ("quote for {}", event.contract, event.party, event.service, "")
    changes.set(name, quote.price if quote else None, event.price)


@_notes(MemberAdmitted)
def _admission(changes: Changes, state: State, event: MemberAdmitted) -> None:
    changes.set(("standing", "", event.party, event.service, ""), None, "admitted")


@_notes(PartyDescribed)
def _details(changes: Changes, state: State, event: PartyDescribed) -> None:
    before = details_of(state, event.party)
    for detail, value in event.changes().items():
        changes.set((detail, "", event.party, "", ""), getattr(before, detail) or "none", value or "none")


@_notes(DepositReturned, WithdrawalReturned)
def _cash_returned(changes: Changes, state: State, event: DepositReturned | WithdrawalReturned) -> None:
    cash = state.account(event.party, event.service, event.tranche).cash
    name = ("cash in {}", event.tranche, event.party, event.service, event.currency)
    changes.add(name, cash, -event.amount if type(event) is DepositReturned else event.amount)


@_notes(BankAccountSet)
def _bank_account(changes: Changes, state: State, event: BankAccountSet) -> None:
    last = state.banking.account(event.party, event.currency)
    whose = ("", event.party, "", event.currency)
    changes.set(("IBAN", *whose), last.iban if last else None, event.iban)
    changes.set(("BIC", *whose), last.bic if last else None, event.bic)
    changes.set(("mandate", *whose), (last.mandate if last else "") or "none", event.mandate or "none")


@_notes(DefaultDeclared)
def _declaration(changes: Changes, state: State, event: DefaultDeclared) -> None:
    changes.set(("standing", "", event.member or event.defaulter, "", ""), "not in default", "in default")


@_notes(DefaultEnded)
def _default_ended(changes: Changes, state: State, event: DefaultEnded) -> None:
    changes.set(("standing", "", event.party, "", ""), "in default", "not in default")


@_notes(ExitNotified, ExitConfirmed, ExitRejected)
def _exit(changes: Changes, state: State, event: ExitNotified | ExitConfirmed | ExitRejected) -> None:
    name = ("notice to leave", "", event.party, event.service, "")
    if isinstance(event, ExitNotified):
        changes.set(name, None, "given")
    elif isinstance(event, ExitConfirmed):
        changes.set(name, "given", f"confirmed for {event.effective.astimezone(state.rulebook.zone).date()}")
    else:
        changes.set(name, "given", "rejected")


@_notes(ReleaseApproved, ReleaseRejected)
def _release(changes: Changes, state: State, event: ReleaseApproved | ReleaseRejected) -> None:
    if release := state.releases.get(event.release):  # one that the rulebook makes unasked is not there yet
        name = ("release {}", release.ref, release.party, release.service, "")
        after = "approved" if isinstance(event, ReleaseApproved) else "rejected"
        changes.set(name, "approved" if release.due else "requested", after)


@_notes(VoteCast)
def _vote(changes: Changes, state: State, event: VoteCast) -> None:
    changes.set(("vote", "", event.party, event.service, ""), None, "for" if event.in_favour else "against")


@_notes(ClosingDayAdded, ClosingDayRemoved)
def _closing_day(changes: Changes, state: State, event: ClosingDayAdded | ClosingDayRemoved) -> None:
    before, after = ("open", "closed") if type(event) is ClosingDayAdded else ("closed", "open")
    changes.set(("the house on {}", str(event.day), "", "", ""), before, after)


@_notes(PeriodClosed, PeriodReopened)
def _period(changes: Changes, state: State, event: PeriodClosed | PeriodReopened) -> None:
    before, after = (str(day) if day else "nothing" for day in (state.closed_until, event.until))
    changes.set(("accounts closed up to", "", "", "", ""), before, after)


@_notes(AccountMapped)
def _account_code(changes: Changes, state: State, event: AccountMapped) -> None:
    changes.set(("code of {}", ":".join(event.account), "", "", event.currency), None, event.code or "ended")


@_notes(ControlTotalTied)
def _control_total(changes: Changes, state: State, event: ControlTotalTied) -> None:
    before = state.opening.totals.get(event.figure, {}).get(event.currency)
    changes.set(("control total of {}", event.figure, "", "", event.currency), before, event.amount)


@_notes(OpeningCompleted)
def _opening(changes: Changes, state: State, event: OpeningCompleted) -> None:
    changes.set(("opening position", "", "", "", ""), "open", "complete")


@_notes(RulebookAmended)
def _amendment(changes: Changes, state: State, event: RulebookAmended) -> None:
    for key, before, after in amended_parameters(state, event):
        changes.set(("{}", key, "", "", ""), spelled_parameter(before), spelled_parameter(after))
