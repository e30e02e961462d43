"""The voluntary cash call: the vote, the call, its payment, and the finding against a member who does not pay."""

from collections.abc import Iterator
from fractions import Fraction

from ledger.commands import last_resort as commands
from ledger.events import Event
from ledger.events.contributions import Deposited
from ledger.events.defaults import DefaultDeclared
from ledger.events.last_resort import NonPaymentFound, VoteCast, VoteClosed, VoteOpened
from ledger.events.working import Working
from ledger.money import show
from ledger.refusals import Refusal
from ledger.rulebook.last_resort import CashCall
from ledger.rulebook.layers import BackstopLayer
from ledger.rules.contributions import deposit
from ledger.rules.deciding import Occasion, decides
from ledger.rules.last_resort import exhausted, no_loss_left, uncovered
from ledger.rules.lookups import account_of, market_named, member_named, not_in_default, paid_in, provided
from ledger.rules.obligations import demand, outstanding
from ledger.state import State
from ledger.state.accounts import Account, account_key
from ledger.state.votes import Vote, electorate, open_vote
from ledger.values import CONTRIBUTION, HOUSE, plain


def _rules(state: State) -> CashCall:
    return provided(state, state.rulebook.last_resort.cash_call, "a voluntary cash call")


def _open(state: State, service: str, defaulter: str | None = None) -> Vote:
    market_named(state, service)
    vote = open_vote(state, service)
    if vote is None or defaulter not in (None, vote.defaulter):
        message = f"no vote{f' on the default of {defaulter}' if defaulter else ''} is open in {service}"
        raise Refusal("no-vote-is-open", message, clause=_rules(state).clause, field="service")
    return vote


@decides(commands.OpenVote)
def _open_vote(state: State, command: commands.OpenVote, occasion: Occasion) -> Iterator[Event]:
    clause, service = _rules(state).clause, command.service
    default = exhausted(state, command, clause)
    if not (left := uncovered(state, default, service)):
        raise no_loss_left(command, clause)
    if vote := open_vote(state, service):
        raise Refusal(
            "vote-is-already-open", f"the vote on the default of {vote.defaulter} is still open", clause=clause
        )
    calls = (call for party in state.obligations for call in state.owed(party, "cash-call", service=service))
    if any(call.cause == command.member and call.party not in state.defaults for call in calls):
        raise Refusal("cash-call-is-unpaid", "the last cash call on this default is still being paid", clause=clause)
    yield VoteOpened(defaulter=command.member, service=service, open_loss=left)


@decides(commands.Vote)
def _vote(state: State, command: commands.Vote, occasion: Occasion) -> Iterator[Event]:
    clause, vote = _rules(state).cite("majority_percent"), _open(state, command.service)
    account_of(state, command.member, command.service)
    not_in_default(state, command.member, clause)
    if command.member not in electorate(state, vote):
        raise Refusal(
            "member-has-no-vote", f"{command.member} no longer takes part in {command.service}", clause=clause
        )
    if command.member in vote.cast:
        raise Refusal("vote-is-already-cast", f"{command.member} has voted", clause=clause, field="member")
    yield VoteCast(party=command.member, service=command.service, in_favour=command.choice == "for")


@decides(commands.CloseVote)
def _close_vote(state: State, command: commands.CloseVote, occasion: Occasion) -> Iterator[Event]:
    rules, service, defaulter = _rules(state), command.service, command.member
    vote = _open(state, service, defaulter)
    weights, currency = electorate(state, vote), state.currency(service)
    cast = sum(weights.get(party, 0) for party in vote.cast)
    in_favour = sum(weights.get(party, 0) for party, choice in vote.cast.items() if choice)
    passed = in_favour * 100 > cast * Fraction(rules.majority_percent)
    yield VoteClosed(
        defaulter=defaulter, service=service, passed=passed, clause=rules.cite("majority_percent"), weights=weights
    )
    if not passed:
        return
    calls = {(party, CONTRIBUTION): weight for party, weight in weights.items()}
    for layer in state.rulebook.layers(BackstopLayer):
        if (
            layer.tranche not in (None, CONTRIBUTION)
            and (key := account_key(HOUSE, service, layer.tranche)) in state.accounts
        ):
            calls[HOUSE, state.accounts[key].tranche] = state.accounts[key].required
    due, clause = state.business_days_on(rules.due_days), rules.cite("due_days")
    results: dict[str, int] = {}
    for (party, tranche), amount in calls.items():
        if amount:
            results[party] = results.get(party, 0) + amount
            yield demand(
                occasion,
                "cash-call",
                party,
                service,
                currency,
                amount,
                due=due,
                clause=clause,
                cause=defaulter,
                tranche=tranche,
            )
    yield Working(
        subject="call",
        step="cash-call",
        clause=clause,
        service=service,
        defaulter=defaulter,
        currency=currency,
        method="Each survivor owes its requirement, and the house its original capital.",
        inputs={
            "votes in favour": show(in_favour, currency),
            "votes cast": show(cast, currency),
            "per cent to be exceeded": plain(rules.majority_percent),
        },
        results=results,
    )


@decides(commands.PayCashCall)
def _pay(state: State, command: commands.PayCashCall, occasion: Occasion) -> Iterator[Event]:
    clause, party, service = _rules(state).cite("due_days"), command.member, command.service
    currency = market_named(state, service).currency
    if party != HOUSE:
        member_named(state, party)
    amount = paid_in(command.amount, command.currency, currency)
    calls = [
        call for call in state.owed(party, "cash-call", service=service) if command.tranche in (None, call.tranche)
    ]
    if amount > outstanding(calls) and not occasion.again:
        left = show(outstanding(calls), currency)
        message = f"{show(amount, currency)} is more than the {left} of cash call that is open for {party}"
        raise Refusal("payment-exceeds-obligation", message, clause=clause, field="amount")
    for tranche in dict.fromkeys(call.tranche for call in calls):
        own = [call for call in calls if call.tranche == tranche]
        if part := min(amount, outstanding(own)):
            yield from deposit(state, state.account(party, service, tranche), part, own)
            amount -= part
    if amount:  # a restatement has made the call smaller; the money stays the party's own, in the fund
        yield from deposit(state, _paid_into(state, command, occasion), amount, [])


def _paid_into(state: State, command: commands.PayCashCall, occasion: Occasion) -> Account:
    if command.member != HOUSE:
        return account_of(state, command.member, command.service)
    last = [event for event in occasion.before or () if isinstance(event, Deposited)][-1]
    return Account(HOUSE, last.service, last.tranche, last.currency)


@decides(commands.FindNonPayment)
def _find(state: State, command: commands.FindNonPayment, occasion: Occasion) -> Iterator[Event]:
    clause, account = _rules(state).cite("due_days"), account_of(state, command.member, command.service)
    not_in_default(state, account.party, clause)
    overdue = [
        call for call in state.owed(account.party, "cash-call", service=account.service) if call.due < state.today
    ]
    if not overdue:
        message = f"{account.party} has no cash call in {account.service} that is past its due day"
        raise Refusal("cash-call-is-not-overdue", message, clause=clause, field="member")
    amount = outstanding(overdue)
    yield NonPaymentFound(
        party=account.party, service=account.service, currency=account.currency, amount=amount, clause=clause
    )
    yield DefaultDeclared(defaulter=account.party)
