"""Details that leave two members apart in cover 1 and cover 2, although they seem to belong together."""

from collections.abc import Iterator

from ledger.derived.parties import details_of
from ledger.events.parties import PartyDescribed
from ledger.receipts import Caution
from ledger.state import State


def doubts_of_details(state: State, event: PartyDescribed) -> Iterator[Caution]:
    party = event.party
    before = details_of(state, party)
    group = before.group if event.group is None else event.group
    is_new_group = event.group and all(each.group != group for each in state.details.values())
    apart = [name for name in state.members if name != party and not (group and details_of(state, name).group == group)]
    for other in apart:
        details = details_of(state, other)
        if event.lei and event.lei != before.lei and details.lei == event.lei:
            message = f"{other} has the LEI {event.lei} too; if {party} is the same company, give both one group"
            yield Caution("lei-is-shared", message)
        if is_new_group and group.casefold() in (other.casefold(), details.name.casefold()):
            message = f"the group {group} has the name of {other}, which is not in it until it is given that group too"
            yield Caution("group-lacks-its-namesake", message)
