"""The transition, in which the house funds a member that cannot meet its requirement in time."""

from collections.abc import Iterator

from ledger.commands.interest import RequestTransitionFunding
from ledger.events import Event
from ledger.events.obligations import ObligationKind
from ledger.money import show, to_minor
from ledger.records.fund import State
from ledger.records.obligations import outstanding
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import account_of, not_in_default, provided
from ledger.rules.obligations import demand
from ledger.values import HOUSE


@decides(RequestTransitionFunding)
def _request_funding(state: State, command: RequestTransitionFunding, occasion: Occasion) -> Iterator[Event]:
    """The house pays into its own contribution. The member's requirement stays open, and bears the interest."""
    rules = provided(state, state.rulebook.transition, "a transition")
    account = account_of(state, command.member, command.service)
    party = account.party
    service = account.service
    currency = account.currency
    clause = rules.cite("notice_days")
    not_in_default(state, party, clause)
    earliest = state.business_days_on(rules.notice_days)
    owed = [
        each
        for each in state.owed(party, ObligationKind.CONTRIBUTION, service=service)
        if earliest <= each.due <= rules.last_day
    ]
    asked = [
        call for call in state.owed(HOUSE, ObligationKind.TRANSITION_FUNDING, service=service) if call.cause == party
    ]
    most = max(0, outstanding(owed) - outstanding(asked))
    amount = to_minor(command.amount, currency) if command.amount else most
    if not 0 < amount <= most and not occasion.again:
        message = (
            f"the house can fund {show(most, currency)} for {party} in {service}: only what is due "
            f"{rules.notice_days} business days or more after the notice, and by {rules.last_day}"
        )
        raise Refusal("funding-exceeds-requirement", message, clause=clause, field="amount")
    if amount := min(amount, most):
        due = min(each.due for each in owed)
        yield demand(
            occasion,
            ObligationKind.TRANSITION_FUNDING,
            HOUSE,
            service,
            currency,
            amount,
            due=due,
            clause=clause,
            cause=party,
        )
