"""The voluntary cash call: the vote, the call, its payment, and the finding against a member who does not pay."""

from collections.abc import Iterator
from fractions import Fraction

from ledger.commands import last_resort as commands
from ledger.derived.defaults import uncovered
from ledger.derived.votes import electorate, open_vote
from ledger.events import Event
from ledger.events.last_resort import NonPaymentFound, VoteCast, VoteClosed, VoteOpened
from ledger.events.obligations import ObligationKind
from ledger.events.working import Figure, Working
from ledger.keys import ByParty, ServiceName, account_key
from ledger.money import show
from ledger.records.accounts import Account
from ledger.records.fund import State
from ledger.records.last_resort import Poll
from ledger.records.obligations import outstanding
from ledger.refusals import Refusal
from ledger.rulebook.concepts import Source
from ledger.rulebook.last_resort import CashCall
from ledger.rules.again import as_paid
from ledger.rules.deciding import Occasion, decides
from ledger.rules.defaults.declaring import declaration
from ledger.rules.fund.contributions import deposit
from ledger.rules.last_resort.withholding import exhausted, no_loss_left
from ledger.rules.lookups import account_of, market_named, member_named, not_in_default, paid_in, provided
from ledger.rules.obligations import demand
from ledger.values import CONTRIBUTION, HOUSE
from ledger.workings import figures, methods


def _rules(state: State) -> CashCall:
    return provided(state, state.rulebook.last_resort.cash_call, "a voluntary cash call")


def _open(state: State, service: ServiceName, defaulter: str | None = None) -> Poll:
    market_named(state, service)
    vote = open_vote(state, service)
    if vote is None or defaulter not in (None, state.defaults[vote.defaulter].party):
        message = f"no vote{f' on the default of {defaulter}' if defaulter else ''} is open in {service}"
        raise Refusal("no-vote-is-open", message, clause=_rules(state).clause, field="service")
    return vote


@decides(commands.OpenVote)
def _open_vote(state: State, command: commands.OpenVote, occasion: Occasion) -> Iterator[Event]:
    clause = _rules(state).clause
    service = command.service
    default = exhausted(state, command, clause)
    if not (left := uncovered(state, default, service)):
        raise no_loss_left(command, clause)
    if vote := open_vote(state, service):
        raise Refusal(
            "vote-is-already-open", f"the vote on the default of {vote.defaulter} is still open", clause=clause
        )
    calls = (
        call for party in state.obligations for call in state.owed(party, ObligationKind.CASH_CALL, service=service)
    )
    if any(call.cause == default.defaulter and not state.in_default(call.party) for call in calls):
        raise Refusal("cash-call-is-unpaid", "the last cash call on this default is still being paid", clause=clause)
    yield VoteOpened(defaulter=default.defaulter, service=service, open_loss=left)


@decides(commands.Vote)
def _vote(state: State, command: commands.Vote, occasion: Occasion) -> Iterator[Event]:
    clause = _rules(state).cite("majority_percent")
    vote = _open(state, command.service)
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
    rules = _rules(state)
    service = command.service
    vote = _open(state, service, command.member)
    weights = electorate(state, vote)
    currency = state.currency(service)
    cast = sum(weights.get(party, 0) for party in vote.cast)
    in_favour = sum(weights.get(party, 0) for party, choice in vote.cast.items() if choice)
    passed = in_favour * 100 > cast * Fraction(rules.majority_percent)
    yield VoteClosed(
        defaulter=vote.defaulter, service=service, passed=passed, clause=rules.cite("majority_percent"), weights=weights
    )
    if passed:
        tally = (
            figures.VOTES_IN_FAVOUR(in_favour, currency),
            figures.VOTES_CAST(cast, currency),
            figures.MAJORITY(number=rules.majority_percent),
        )
        yield from _call(state, occasion, vote, weights, tally)


def _call(
    state: State, occasion: Occasion, vote: Poll, weights: ByParty[int], tally: tuple[Figure, ...]
) -> Iterator[Event]:
    """Each member owes as much as it had votes, and the house the size of each tranche that is called on."""
    rules = _rules(state)
    service = vote.service
    defaulter = vote.defaulter
    currency = state.currency(service)
    calls = {(party, CONTRIBUTION): weight for party, weight in weights.items()}
    for layer in state.rulebook.fed_by(Source.CASH_CALL):
        if account := state.accounts.get(account_key(HOUSE, service, layer.traits.pool.capital)):
            calls[HOUSE, account.tranche] = account.required
    due = state.business_days_on(rules.due_days)
    clause = rules.cite("due_days")
    results: ByParty[int] = {}
    for (party, tranche), amount in calls.items():
        if amount:
            results[party] = results.get(party, 0) + amount
            yield demand(
                occasion,
                ObligationKind.CASH_CALL,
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
        key=methods.CASH_CALL,
        subject="call",
        step="cash-call",
        clause=clause,
        service=service,
        defaulter=defaulter,
        currency=currency,
        inputs=tally,
        results=results,
    )


@decides(commands.PayCashCall)
def _pay(state: State, command: commands.PayCashCall, occasion: Occasion) -> Iterator[Event]:
    clause = _rules(state).cite("due_days")
    party = command.member
    service = command.service
    currency = market_named(state, service).currency
    if party != HOUSE:
        member_named(state, party)
    amount = paid_in(command.amount, command.currency, currency)
    calls = [
        call
        for call in state.owed(party, ObligationKind.CASH_CALL, service=service)
        if command.tranche in (None, call.tranche)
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
    recorded = as_paid(occasion)
    if command.member == HOUSE and recorded and (last := recorded.last_deposit):
        return Account(HOUSE, last.service, last.tranche, last.currency)
    return account_of(state, command.member, command.service)


@decides(commands.FindNonPayment)
def _find(state: State, command: commands.FindNonPayment, occasion: Occasion) -> Iterator[Event]:
    clause = _rules(state).cite("due_days")
    account = account_of(state, command.member, command.service)
    not_in_default(state, account.party, clause)
    overdue = [
        call
        for call in state.owed(account.party, ObligationKind.CASH_CALL, service=account.service)
        if call.due < state.today
    ]
    if not overdue:
        message = f"{account.party} has no cash call in {account.service} that is past its due day"
        raise Refusal("cash-call-is-not-overdue", message, clause=clause, field="member")
    amount = outstanding(overdue)
    yield NonPaymentFound(
        party=account.party, service=account.service, currency=account.currency, amount=amount, clause=clause
    )
    yield declaration(state, account.party)
