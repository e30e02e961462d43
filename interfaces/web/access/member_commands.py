"""What a member may record, and what it may learn from the answer. Whatever is not listed here is closed to it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from interfaces.web.access.roles import TREASURY, Role, User
from ledger import Refusal, StoreFault
from ledger.commands import COMMANDS, Command
from ledger.refusals import together

FIELDS = {
    "request-release": {"service", "amount", "currency", "asset"},
    "notify-exit": {"reason"},
    "vote": {"service", "choice"},
}
# Refusals whose words are about the member's own input and account, or about the rulebook.
REFUSALS = {
    "amount-has-too-many-decimals",
    "currency-does-not-match",
    "effect-has-changed",
    "exit-is-already-notified",
    "field-is-invalid",
    "member-does-not-contribute",
    "member-has-no-vote",
    "member-is-in-default",
    "member-is-not-in-service",
    "no-vote-is-open",
    "release-exceeds-excess",
    "release-exceeds-holding",
    "rulebook-does-not-provide",
    "service-follows-others",
    "service-is-unknown",
    "vote-is-already-cast",
}


def commands_for(user: User) -> dict[str, type[Command]]:
    if user.role is Role.member:
        return {verb: COMMANDS[verb] for verb in FIELDS if verb in COMMANDS}
    return COMMANDS if user.role in TREASURY else {}


def vetted_cells(user: User, cells: Mapping[str, object]) -> Mapping[str, object]:
    """A row as this user may give it. A member's is about itself, and takes effect when it arrives."""
    if user.role is not Role.member:
        return cells
    given = {name: value for name, value in cells.items() if value is not None and value != ""}
    verb = str(given.get("command", "")).strip().lower()
    if verb not in FIELDS:
        raise Refusal("role-may-not-do-this", f"a member may give only {', '.join(FIELDS)}", field="command")
    if given.setdefault("member", user.member) != user.member:
        raise Refusal("role-may-not-do-this", f"you act only for {user.member}", field="member")
    for name in sorted(given.keys() - FIELDS[verb] - {"command", "member", "ref"}):
        raise Refusal("role-may-not-do-this", f"a member cannot give {name[:40]!r} in {verb}", field=name)
    # A derived reference is a digest of its row, so finding one taken would confirm a guess at another's figures.
    # One that reads as an entry's number would catch a void that was meant for that entry.
    # One that begins with clock- would vouch for the server's clock.
    if re.fullmatch(r"(row|clock)-.*|#?[0-9]+", str(given.get("ref", "")).strip()):
        raise _reference_is_taken()
    return given


@contextmanager
def vetted_refusals(user: User) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        if user.role is not Role.member or isinstance(refusal, StoreFault):
            raise
        raise together([_vetted(each) for each in refusal]) from None


def _vetted(refusal: Refusal) -> Refusal:
    if refusal.name == "reference-is-taken":
        return _reference_is_taken()
    message = refusal.message if refusal.name in REFUSALS else "the clearing house can tell you more"
    return Refusal(refusal.name, message, clause=refusal.clause, field=refusal.field)


def _reference_is_taken() -> Refusal:
    return Refusal("reference-is-taken", "that reference cannot be used; choose another", field="ref")
