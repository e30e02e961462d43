"""The house paying what is uncovered, and the end of a default that is cured or withdrawn."""

from collections.abc import Iterable, Iterator
from functools import partial

from ledger.commands.endings import CoverLoss, EndDefault
from ledger.derived.defaults import out_of_pocket, uncovered
from ledger.events import Event
from ledger.events.endings import DefaultEnded, LossPaidByHouse
from ledger.keys import Party
from ledger.money import show, to_minor
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rulebook.layers import UNCOVERED, clause_of_uncovered
from ledger.rules.deciding import Occasion, after, decides
from ledger.rules.defaults.old_shares import passed_to_the_house
from ledger.rules.defaults.rerun import RoundsAgain, check_figures_are_realised, defaulters_of
from ledger.rules.fund.due_days import Deadline
from ledger.rules.fund.requirements import minimum, notify
from ledger.rules.lookups import default_of, market_named, needs_revision, realised_default, sums_shown
from ledger.rules.waterfall.today import Today
from ledger.values import HOUSE


@decides(CoverLoss)
def _cover_loss(state: State, command: CoverLoss, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "the house's payment of a loss")
    clause = clause_of_uncovered(state.rulebook.waterfall)
    default = realised_default(state, command.member, clause, or_old=True)
    service = command.service
    currency = market_named(state, service).currency
    check_figures_are_realised(state, clause)
    left = uncovered(state, default, service)
    amount = to_minor(command.amount, currency) if command.amount else left
    if not (0 < amount <= left or occasion.again):
        message = f"{show(left, currency)} of the loss of {command.member} in {service} is uncovered"
        raise Refusal("payment-exceeds-uncovered-loss", message, clause=clause, field="amount")
    paid = LossPaidByHouse(defaulter=default.defaulter, service=service, currency=currency, amount=amount)
    yield paid
    if default.brought_forward:
        yield from passed_to_the_house(state, default, service, HOUSE, [UNCOVERED], amount)
        return
    yield from RoundsAgain(after(state, [paid]), [default.defaulter]).post(occasion, Today.of(state))


@decides(EndDefault)
def _end_default(state: State, command: EndDefault, occasion: Occasion) -> Iterator[Event]:
    """The member's requirements stand again, each at least at the minimum, and what it lacks of them is demanded."""
    needs_revision(state, 2, "the end of a default")
    default = default_of(state, command.member, or_old=True)
    _check_nothing_is_left(state, default)
    member = state.members[default.party]
    events: list[Event] = [DefaultEnded(defaulter=default.defaulter, party=member.name)]
    events += _as_a_survivor(state, occasion, events, default.defaulter)
    yield from events
    staying = [service for service in sorted(member.admitted) if not state.exit_notice(member.name, service)]
    for service in staying if member.funder == member.name else ():
        state = after(state, events)
        funded = sum(each.parts.get(service, 0) for each in state.members.values() if each.funder == member.name)
        own = max(state.account(member.name, service).notified - funded, minimum(state, member, service))
        due = Deadline(
            state.business_days_on(state.rulebook.requirements.notice_days), state.rulebook.membership.clause
        )
        events = list(notify(state, occasion.within(service), service, {member.name: own}, partial(_always, due)))
        yield from events


def _as_a_survivor(state: State, occasion: Occasion, ending: list[Event], name: Party) -> Iterable[Event]:
    """A member whose default is withdrawn takes its share of those that were realised without it."""
    state = after(state, ending)
    rounds = (round for round in state.rounds.values() if name in round.position.defaulted.values())
    others = sorted(defaulters_of(rounds) - {name})
    if not (others and state.defaults[name].is_withdrawn):
        return ()
    check_figures_are_realised(state, state.rulebook.losses.clause)
    return RoundsAgain(state, others).post(occasion, Today.of(state))


def _always(due: Deadline, party: Party) -> Deadline:
    return due


def _check_nothing_is_left(state: State, default: Default) -> None:
    party = default.party
    clause = state.rulebook.losses.clause
    if default.pending:
        message = f"a loss of {party} waits; if the default is withdrawn, record it as 0, and in any case realise first"
        raise Refusal("figures-are-not-realised", message, clause=clause, field="member")
    if left := out_of_pocket(state, default):
        sums = sums_shown(state, left)
        message = (
            f"others still bear {sums} of the default of {party}; record what it has paid with recover, "
            "or, if the default is withdrawn, a loss of 0"
        )
        raise Refusal("default-is-not-made-good", message, clause=clause, field="member")
    votes = (vote for vote in state.votes if vote.passed is None and vote.defaulter == default.defaulter)
    if any(votes) or any(default.defaulter in each.distributing for each in state.settlements.values()):
        message = f"a vote or a loss distribution period is open on the default of {party}; close or end that first"
        raise Refusal("last-resort-is-open", message, clause=clause, field="member")
