"""What a token may be used for. It never does more than its user may do now, or might when it was issued."""

from collections.abc import Iterable, Set
from enum import StrEnum
from typing import NamedTuple

from interfaces.web.access.roles import Role, User
from ledger import Refusal


class TokenScope(StrEnum):
    """`feed` marks a program whose market data counts as bulk, even row by row. It is given only by name."""

    read = "read"
    submit = "submit"
    feed = "feed"
    approve = "approve"
    metrics = "metrics"


_READING = frozenset({TokenScope.read, TokenScope.metrics})
SCOPES = {
    Role.operator: _READING | {TokenScope.submit, TokenScope.feed},
    Role.approver: _READING | {TokenScope.submit, TokenScope.feed, TokenScope.approve},
    Role.auditor: _READING,
    Role.regulator: _READING,
    Role.member: frozenset({TokenScope.read, TokenScope.submit}),
}


class TokenGrant(NamedTuple):
    """`role` is the least that the token's user has held since it was issued."""

    role: Role
    member: str
    scopes: frozenset[TokenScope]

    @classmethod
    def stored(cls, role: str, member: str, scopes: str) -> "TokenGrant":
        """A token of release 1 names no scopes, and has the usual ones of its role."""
        named = frozenset(map(TokenScope, scopes.split()))
        return cls(Role(role), member, named or usual_scopes(Role(role)))

    def scopes_for(self, user: User) -> frozenset[TokenScope]:
        """A member's token reads and acts for that member alone, so it is nothing to a user with another standing."""
        if user.member != self.member:
            return frozenset()
        return self.scopes & SCOPES[self.role] & SCOPES[user.role]


def usual_scopes(role: Role) -> frozenset[TokenScope]:
    return SCOPES[role] - {TokenScope.feed}


def roles_above(role: Role) -> list[Role]:
    return [each for each in Role if SCOPES[each] > SCOPES[role]]


def checked_scopes(user: User, asked: Iterable[TokenScope]) -> frozenset[TokenScope]:
    """Without any that are asked for, the usual ones of the user's role."""
    scopes = frozenset(asked)
    if beyond := scopes - SCOPES[user.role]:
        message = f"{user.name} has the role {user.role}, which cannot have the scope {scope_words(beyond)}"
        raise Refusal("scope-exceeds-role", message, field="scope")
    return scopes or usual_scopes(user.role)


def scope_words(scopes: Set[TokenScope]) -> str:
    return " ".join(scope for scope in TokenScope if scope in scopes)
