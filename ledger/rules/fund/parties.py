"""Recording who a party is."""

from collections.abc import Iterator

from ledger.commands.parties import Describe
from ledger.events import Event
from ledger.events.parties import PartyDescribed
from ledger.lei import check_lei
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import member_named, needs_revision
from ledger.values import HOUSE, INSURER


@decides(Describe)
def _describe(state: State, command: Describe, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "describing a party")
    party = command.member
    if party not in (HOUSE, INSURER):
        member_named(state, party)
    elif command.group:
        raise Refusal("detail-does-not-apply", f"{party} is no member, so it counts in no group", field="group")
    if command.signatory and party != HOUSE:
        message = f"only {HOUSE} signs notices; give the person to deal with at {party} as its contact"
        raise Refusal("detail-does-not-apply", message, field="signatory")
    if command.lei and not occasion.is_recorded:  # an entry must outlive any change of the library
        check_lei(command.lei)
    yield PartyDescribed(party=party, **command.changes())
