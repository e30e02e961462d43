"""Whose accounts are a defaulter's, and what a member's next default is called."""

from itertools import count

from ledger.keys import ByParty, Party, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.records.members import Member
from ledger.revising import revised


@revised
def default_behind(state: State, party: Party) -> Default | None:
    """The default that keeps an account from being a survivor's.

    What a sponsor contributes under a participant's name is the sponsor's, in another capacity (Nasdaq 1.9A.19).
    """
    if not state.defaults:
        return None
    member = state.members.get(party)
    is_sponsors = member and member.sponsor and member.funder == party
    return state.current_default(party) or (state.current_default(member.sponsor) if member and is_sponsors else None)


def defaulted(state: State) -> ByParty[Party]:
    """By party, the name of the default behind its accounts."""
    parties = (*(default.party for default in state.defaults.values()), *state.members) if state.defaults else ()
    return {party: default.defaulter for party in parties if (default := default_behind(state, party))}


def answers_in(state: State, member: Member, source: ServiceName, service: ServiceName) -> bool:
    """Whether a defaulter's money from `source` answers for its loss in `service`.

    Where its services are kept separate, only that service's own money does, and that of a fund which all share.
    """
    is_shared_fund = source in state.rulebook.services and source not in state.rulebook.markets
    return not member.separate or source == service or is_shared_fund


def name_of_next_default(state: State, party: Party) -> Party:
    if party not in state.defaults:
        return party
    names = (f"{party} ({number})" for number in count(2))
    return next(name for name in names if name not in state.defaults and name not in state.members)
