"""Who a party is, and which members stand or fall together."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ledger.keys import Party
from ledger.records.fund import State
from ledger.records.parties import PartyDetails


def details_of(state: State, party: Party) -> PartyDetails:
    return state.details.get(party) or PartyDetails()


def legal_name(state: State, party: Party) -> str:
    """The id stands in for a name that has not been given."""
    return details_of(state, party).name or party


class Affiliates(NamedTuple):
    """Members that count as one: those of a group, or a member that stands alone."""

    members: tuple[Party, ...]
    group: str = ""

    def __str__(self) -> str:
        return f"{self.group} ({', '.join(self.members)})" if self.members[1:] else self.members[0]

    def sum_of(self, amounts: Mapping[Party, int]) -> int:
        return sum(amounts.get(member, 0) for member in self.members)


def grouped(state: State, members: Iterable[Party]) -> list[Affiliates]:
    """These members with each group's put together, in the order of their first ids."""
    alone = []
    groups: dict[str, list[Party]] = {}
    for member in sorted(members):
        if group := details_of(state, member).group:
            groups.setdefault(group, []).append(member)
        else:
            alone.append(Affiliates((member,)))
    return sorted([*alone, *(Affiliates(tuple(own), group) for group, own in groups.items())])


def in_place_of(state: State, party: Party) -> Party:
    """The party itself, or the member that stands in its place after any mergers."""
    while party in state.members and state.members[party].successor:
        party = state.members[party].successor
    return party
