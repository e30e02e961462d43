"""Who may vote on a voluntary cash call, and with what weight."""

from ledger.derived.standing import stands
from ledger.keys import ServiceName
from ledger.money import to_minor
from ledger.records.fund import State
from ledger.records.last_resort import Poll


def open_vote(state: State, service: ServiceName) -> Poll | None:
    return next((vote for vote in state.votes if vote.service == service and vote.passed is None), None)


def electorate(state: State, vote: Poll) -> dict[str, int]:
    """Each participant's votes: its notified requirement, not one reset for a replenishment; at least the minimum."""
    service = state.rulebook.services[vote.service]
    return {
        account.party: max(account.notified, to_minor(service.minimum, service.currency))
        for account in state.contributions(vote.service)
        if account.party in state.members and stands(state, account)
    }
