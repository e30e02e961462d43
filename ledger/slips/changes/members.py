"""Who the members are, and what is required of them."""

from ledger.derived.parties import details_of
from ledger.events.exits import ExitConfirmed, ExitNotified, ExitRejected
from ledger.events.membership import AdjustmentSet, FundedPartSet, MemberAdmitted, RequirementNotified, RequirementReset
from ledger.events.parties import PartyDescribed
from ledger.keys import account_key
from ledger.slips.changes.noting import Changes, notes
from ledger.state import State


@notes(RequirementNotified, RequirementReset)
def _requirement(changes: Changes, state: State, event: RequirementNotified | RequirementReset) -> None:
    account = state.accounts.get(account_key(event.party, event.service))
    name = ("requirement", "", event.party, event.service, event.currency)
    changes.set(name, account.required if account else None, event.amount)


@notes(FundedPartSet)
def _funded_part(changes: Changes, state: State, event: FundedPartSet) -> None:
    member = state.members.get(event.party)
    name = ("part contributed for it", "", event.party, event.service, event.currency)
    changes.set(name, member.parts.get(event.service) if member else None, event.amount)


@notes(AdjustmentSet)
def _adjustment(changes: Changes, state: State, event: AdjustmentSet) -> None:
    name = ("adjustment", "", event.party, event.service, event.currency)
    changes.set(name, state.members[event.party].adjustments.get(event.service), event.amount)


@notes(MemberAdmitted)
def _admission(changes: Changes, state: State, event: MemberAdmitted) -> None:
    changes.set(("standing", "", event.party, event.service, ""), None, "admitted")


@notes(PartyDescribed)
def _details(changes: Changes, state: State, event: PartyDescribed) -> None:
    before = details_of(state, event.party)
    for detail, value in event.changes().items():
        changes.set((detail, "", event.party, "", ""), getattr(before, detail) or "none", value or "none")


@notes(ExitNotified, ExitConfirmed, ExitRejected)
def _exit(changes: Changes, state: State, event: ExitNotified | ExitConfirmed | ExitRejected) -> None:
    name = ("notice to leave", "", event.party, event.service, "")
    if isinstance(event, ExitNotified):
        changes.set(name, None, "given")
    elif isinstance(event, ExitConfirmed):
        changes.set(name, "given", f"confirmed for {event.effective.astimezone(state.rulebook.zone).date()}")
    else:
        changes.set(name, "given", "rejected")
