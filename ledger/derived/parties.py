"""Who a party is, and which members stand or fall together."""

from ledger.keys import Party
from ledger.records.fund import State
from ledger.records.parties import PartyDetails


def details_of(state: State, party: Party) -> PartyDetails:
    return state.details.get(party) or PartyDetails()


def legal_name(state: State, party: Party) -> str:
    """The id stands in for a name that has not been given."""
    return details_of(state, party).name or party
