"""Which rounds a change runs again, and on what figures."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ledger.derived.calls import recovered_uncalled, requested
from ledger.derived.defaults import borne, has_unrealised_changes
from ledger.events import Event
from ledger.events.defaults import CallsAllocated
from ledger.keys import ByAccount, ByParty, Party, account_key
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.rounds import Round
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Funded, Source
from ledger.rules.deciding import Occasion, after
from ledger.rules.defaults.true_up import true_up
from ledger.rules.waterfall.claims import Case
from ledger.rules.waterfall.rounds import RoundsRun, run_rounds
from ledger.rules.waterfall.today import Today

MOST_REPEATS = 50  # halving a gap so often takes any sum below a cent


def defaulters_of(rounds: Iterable[Round]) -> set[Party]:
    return {name for round in rounds for name in round.defaulters}


def first_to_run(rounds: list[Round], changed: Sequence[Party]) -> int:
    """The earliest round of a changed default, or of any default that is run again with it."""
    start = len(rounds)
    for index in reversed(range(len(rounds))):
        if rounds[index].brought_forward:
            break
        if not {*changed, *defaulters_of(rounds[start:])}.isdisjoint(rounds[index].defaulters):
            start = index
    return start


def cases_of(state: State, names: set[Party]) -> ByParty[Case]:
    """A cash call serves as far as it has been paid; money withheld serves no further than it has been taken."""
    cases = {
        name: Case(default, state.members[default.party]) for name, default in state.defaults.items() if name in names
    }
    for name, case in cases.items():
        case.repaid = repaid_too_soon(state, case.default)
        for layer in state.rulebook.layers(lambda traits: traits.funded is Funded.IN_LAST_RESORT):
            if layer.traits.source is Source.CASH_CALL:
                [tranche] = layer.traits.pool.tranches
                raised = {service: paid.get(tranche, {}) for service, paid in case.default.cash_calls.items()}
            else:
                raised = {service: layers.get(layer.name, {}) for service, layers in borne(state, name).items()}
            for service, amounts in raised.items():
                case.backstops.setdefault(service, {})[layer.name] = amounts
    return cases


@revised
def repaid_too_soon(state: State, default: Default) -> ByAccount[int]:
    """A balance is repaid on the figures of its day, so it is owed back if they rise (Nasdaq 1.9A.25(i) and (viii))."""
    if default.ended:
        return {}
    keys = (account_key(default.party, service) for service in state.rulebook.services)
    accounts = (state.accounts[key] for key in keys if key in state.accounts)
    return {account.key: amount for account in accounts if (amount := account.repaid_in.get(default.defaulter))}


class RoundsAgain:
    """Some defaults and all that follow them, on figures that have been realised. Their haircuts stand as they are."""

    def __init__(self, state: State, names: Sequence[Party]) -> None:
        self.state = state
        self.rounds = list(state.rounds.values())
        self.start = first_to_run(self.rounds, names)
        self.cases = cases_of(state, defaulters_of(self.rounds[self.start :]))
        for case in self.cases.values():
            case.bridged = dict(case.default.bridged)

    def run(self, today: Today) -> RoundsRun:
        return run_rounds(self.state, self.rounds, self.start, self.cases, today)

    def post(self, occasion: Occasion, today: Today) -> Iterator[Event]:
        return true_up(self.state, occasion, self.rounds, self.cases, self.run(today))


def until_requests_stand(
    state: State, occasion: Occasion, run: Callable[[State, Occasion, list[Party]], Iterable[Event]]
) -> list[Event]:
    """A run takes the requests as it finds them, so it is repeated for the defaults whose requests it changes.

    One repeat is nearly always enough. But defaults of one day may depend on each other through a recovery, and then
    each repeat closes a part of the gap.
    """
    events = list(run(state, occasion, []))
    last = list(events)
    for _ in range(MOST_REPEATS):
        if not (again := with_other_requests(state, last)):
            break
        state = after(state, last)
        occasion = occasion.within("requests changed")
        last = list(run(state, occasion, again))
        events += last
    return events


@revised
def with_other_requests(state: State, events: list[Event]) -> list[Party]:
    """The events may cut a request, meet a rise with a credit, or move the recovery that has met a share."""
    is_met = any(isinstance(event, CallsAllocated) and event.met for event in events)
    if not (is_met or any(default.requests or default.met_uncalled for default in state.defaults.values())):
        return []
    later = after(state, events)
    names = []
    for part in (requested, recovered_uncalled):
        before = part(state)
        now = part(later)
        names += [key.defaulter for key in {*before, *now} if before.get(key, {}) != now.get(key, {})]
    return sorted(set(names))


def check_figures_are_realised(state: State, clause: str) -> None:
    """Running a default again would otherwise realise, unasked, the figures that wait."""
    if has_unrealised_changes(state):
        raise Refusal("figures-are-not-realised", "a default's figures have changed; realise first", clause=clause)
