"""The roles, and a user as the console sees one."""

from collections.abc import Set
from enum import StrEnum
from typing import NamedTuple

from ledger import Refusal


class Role(StrEnum):
    operator = "operator"
    approver = "approver"
    auditor = "auditor"
    regulator = "regulator"
    member = "member"


EVERYONE = frozenset(Role)
OVERSEERS = EVERYONE - {Role.member}  # they read the whole book
TREASURY = frozenset({Role.operator, Role.approver})
SUBMITTERS = TREASURY | {Role.member}
APPROVERS = frozenset({Role.approver})


class User(NamedTuple):
    """`member` is the one member whose figures the user may see, and is empty for every other role."""

    name: str
    role: Role
    member: str = ""
    disabled: bool = False
    has_password: bool = False
    has_totp: bool = False
    single_sign_on: bool = False
    email: str = ""

    @property
    def key(self) -> str:
        return self.name.casefold()


def role_words(role: str, member: str) -> str:
    return f"{role} for {member}" if member else str(role)


def require_role(user: User, roles: Set[Role]) -> User:
    if user.role not in roles:
        allowed = " or ".join(role for role in Role if role in roles)
        raise Refusal("role-may-not-do-this", f"this needs the role {allowed}, and yours is {user.role}")
    return user
