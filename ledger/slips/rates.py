"""Exchange rates: those that look wrong, those that a row used, and how to cure the use of a wrong one."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from ledger.commands import COMMANDS, Command, SetRate
from ledger.derived.valuation import listing
from ledger.events import Event
from ledger.events.base import PartyAmount
from ledger.events.collateral import AssetDeposited, AssetSold
from ledger.events.contributions import RateSet, ReleaseRequested
from ledger.events.membership import RequirementNotified
from ledger.events.obligations import ObligationKind, ObligationRaised
from ledger.events.working import WordedWorking, Working
from ledger.instants import TICK, micros
from ledger.keys import account_key
from ledger.money import EURO
from ledger.receipts import Caution, RateUsed
from ledger.records.rounds import Round
from ledger.revisions.worded import workings_in
from ledger.state import State
from ledger.store import searching
from ledger.store.entries import Entry
from ledger.store.log import Log
from ledger.store.selecting import taking_effect
from ledger.workings import figures

JUMP = Fraction(11, 10)  # the larger of two rates over the smaller
_NEAR = Fraction(103, 100)
# A first rate has no other to be compared with. But these currencies have always been worth more than a euro, a few
# are near it, and every other has been worth less: so a rate on the wrong side of 1 is euros per unit.
_DEARER = frozenset({"BHD", "CYP", "FKP", "GBP", "GIP", "IEP", "JOD", "KWD", "LVL", "MTL", "OMR", "SHP"})
_NEAR_PAR = frozenset(
    {"AZN", "BMD", "BSD", "CHF", "CUC", "CUP", "EUR", "GHS", "KYD", "LYD", "PAB", "TND", "TRY", "USD"}
)
# Events that rest on the value of an account, or that hold their rates.
VALUING = frozenset({AssetDeposited, AssetSold, ReleaseRequested, RequirementNotified, ObligationRaised})
WORKINGS = frozenset({Working, WordedWorking})


def apart(one: Decimal | Fraction | int, other: Decimal | Fraction | int) -> Fraction:
    """The larger of two positive numbers over the smaller."""
    ratio = Fraction(one) / Fraction(other)
    return max(ratio, 1 / ratio)


def doubt_of_rate(state: State, event: RateSet) -> Caution | None:
    rate = event.rate
    last = state.rates.get(event.currency)
    if last and 100 * abs(rate - last.per_euro) < 2 * rate:  # as nearly all are, and this is quick to see
        return None
    given = f"{rate:f} {event.currency} per euro"
    inverse = f"{Decimal(f'{1 / rate:.4g}'):f}"
    is_on_wrong_side = event.currency not in _NEAR_PAR and (rate > 1) == (event.currency in _DEARER)
    if not last:
        message = f"{given} looks inverted: a rate is units per euro, so {inverse} may be meant"
        return Caution("rate-looks-inverted", message) if is_on_wrong_side else None
    earlier = f"{last.per_euro:f} on {last.day}"
    if apart(rate, last.per_euro) > _NEAR**2 and apart(rate * last.per_euro, 1) < _NEAR:
        message = f"{given} is about the inverse of the last rate, {earlier}, so one of them is euros per unit"
        return Caution("rate-looks-inverted", message)
    if apart(rate, last.per_euro) > JUMP:
        return Caution("rate-jumps", f"{given} is far from the last rate, {earlier}")
    return None


def rates_used(state: State, command: Command, events: Sequence[Event]) -> Iterator[RateUsed]:
    """A working holds its own rates, which may be those of an earlier day. All else goes by today's."""
    for working in workings_in(events):
        for figure in working.inputs:
            if figure.key == figures.RATE.key and figure.number:
                yield RateUsed(figure.currency, figure.number)
    for currencies in _conversions(state, command, events):
        for currency in sorted(currencies - {EURO}) if len(currencies) > 1 else ():
            if rate := state.rates.get(currency):
                yield RateUsed(currency, rate.per_euro)


def _conversions(state: State, command: Command, events: Sequence[Event]) -> Iterator[set[str]]:
    given = vars(command).get("currency")
    first = next((event for event in events if getattr(event, "currency", None)), None)
    if given and first and not any(isinstance(event, AssetDeposited) for event in events):
        yield {given, getattr(first, "currency", given)}
    for event in events:
        if isinstance(event, AssetSold):
            yield {event.asset_currency, event.currency}
        elif isinstance(event, AssetDeposited):
            yield {event.asset_currency, state.currency(event.service)}
        elif isinstance(event, PartyAmount) and _values_an_account(event):
            account = state.accounts.get(account_key(event.party, event.service))
            yield {event.currency, *(listing(state, asset).currency for asset in (account.assets if account else ()))}


def _values_an_account(event: Event) -> bool:
    if isinstance(event, ObligationRaised):
        return event.kind in (ObligationKind.DEFICIT, ObligationKind.REPLENISHMENT)
    return isinstance(event, ReleaseRequested | RequirementNotified)


class RateCures:
    """A result keeps the rate at which it was worked out, so only a correction of the past takes a wrong rate back."""

    def __init__(self, log: Log, known: int) -> None:
        self._log = log
        self._known = known

    def for_last_rate(self, state: State, currency: str) -> str:
        """For a new rate that casts doubt on the last one. Nothing if this one is put in that one's very place."""
        last = state.rates.get(currency)
        entry = last and self._entry_of(state, currency, last.day, last.per_euro)
        if not entry or (entry.at == state.now and not self._shares_its_instant(entry)):
            return ""
        return f"Results keep the rate that they used, so if the last rate is the wrong one, {self._cure(state, entry)}"

    def for_idle_realisation(self, state: State) -> Iterator[Caution]:
        """For a realisation that changes nothing, although a rate has changed since the last."""
        for round in list(state.rounds.values())[-1:]:
            for currency in sorted(_currencies_of(state, round)):
                then = round.position.rates.get(currency)
                if not then or then.per_euro == state.rates[currency].per_euro:
                    continue
                if entry := self._entry_of(state, currency, then.day, then.per_euro):
                    message = (
                        f"the realisation of {round.position.day} keeps its rate of {then.per_euro:f} {currency} per "
                        f"euro, and a later rate does not change it. If that rate was wrong, {self._cure(state, entry)}"
                    )
                    yield Caution("realisation-keeps-its-rate", message)

    def _cure(self, state: State, entry: Entry) -> str:
        def shown(at: datetime) -> str:
            return at.astimezone(state.rulebook.zone).isoformat()

        if self._shares_its_instant(entry):  # a new row would come after all that used the wrong rate
            earlier = shown(entry.at - timedelta(seconds=1))
            return f"record the right one with --at {earlier}, and then void entry {entry.slot} with --restate"
        return f"record the right one in the place of entry {entry.slot}, with --at {shown(entry.at)} and --restate"

    def _shares_its_instant(self, entry: Entry) -> bool:
        others = COMMANDS.keys() - {SetRate.verb}
        return bool(taking_effect(self._log, others, entry.at, entry.at, after=entry.slot, known=self._known))

    def _entry_of(self, state: State, currency: str, day: date, rate: Decimal) -> Entry | None:
        start, end = (datetime.combine(each, time(), state.rulebook.zone) for each in (day, day + timedelta(days=1)))
        after = searching.before(self._log, micros(start), self._known)
        numbers = taking_effect(self._log, [SetRate.verb], start, end - TICK, after=after, known=self._known)
        wanted = [RateSet(currency=currency, rate=rate)]
        found = (entry for entry in self._log.some(numbers) if entry.events == wanted)
        return max(found, key=lambda entry: (entry.at, entry.slot), default=None)


def _currencies_of(state: State, round: Round) -> set[str]:
    """Those that it may have converted between."""
    accounts = (account_key(s.party, draw.service, draw.tranche) for s in round.shares for draw in s.draws)
    defaults = [state.defaults[name] for name in round.defaulters]
    currencies = {
        *(state.currency(share.service) for share in round.shares),
        *(state.accounts[key].currency for key in accounts),
        *(currency for default in defaults for realised in default.collateral.values() for currency in realised),
        *(state.currency(service) for default in defaults for service in default.gains),
        *(sale.sold.asset_currency for sale in state.collateral.sales if sale.sold.defaulter in round.defaulters),
    }
    return currencies if len(currencies) > 1 else set()
