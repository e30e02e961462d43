from collections.abc import Iterator
from typing import NamedTuple

from ledger import History
from ledger.derived.parties import details_of
from ledger.events.parties import DETAILS
from ledger.values import HOUSE
from projections.declaration import FUND, Filters, declare


class PartyRow(NamedTuple):
    """The details of one party.

    Columns:
        party: The id by which the book knows it.
        name: Its legal name.
        lei: Its legal entity identifier.
        group: The group of companies with which it counts as one defaulter in sizing and stress tests.
        email: The addresses to which its notices go. The house's first is their sender.
        address: Its postal address.
        contact: The person or desk to deal with.
        phone: That contact's telephone number.
        signatory: Who signs the notices. Only the house has one.
        former_names: The legal names that it has had before.
    """

    party: str
    name: str
    lei: str
    group: str
    email: str
    address: str
    contact: str
    phone: str
    signatory: str
    former_names: str


@declare(
    PartyRow,
    group=FUND,
    extras=("lei", "email", "contact", "phone", "address", "signatory", "former_names"),
)
def parties(history: History, options: Filters) -> Iterator[PartyRow]:
    """Who the house and each member is: legal name, LEI, group, address and contacts."""
    state = history.state
    members = sorted(name for name, member in state.members.items() if options.service in (None, *member.admitted))
    others = sorted(state.details.keys() - {HOUSE, *state.members})
    for party in (HOUSE, *members, *others):
        details = details_of(state, party)
        yield PartyRow(
            party, **{each: getattr(details, each) for each in DETAILS}, former_names="; ".join(details.former_names)
        )
