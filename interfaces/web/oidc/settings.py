"""How the console is registered with the provider, and what the provider's claims mean here."""

import ipaddress
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from interfaces.web.access.roles import Role
from ledger import Refusal

CALLBACK = "/sign-in/callback"
SECRET_VARIABLE = "DFL_OIDC_SECRET"


@dataclass(frozen=True, slots=True)
class ProviderSettings:
    """`url` is where users reach the console. `roles` gives the role for each value of the claim `roles_claim`."""

    issuer: str
    client: str
    url: str
    roles: Mapping[str, Role]
    secret: str = field(default="", repr=False)
    scopes: str = "openid profile email"
    name_claim: str = "preferred_username"
    roles_claim: str = "roles"
    member_claim: str = "member"

    def __post_init__(self) -> None:
        needed = {"--oidc-issuer": self.issuer, "--oidc-client": self.client, "--oidc-role": self.roles}
        if missing := [option for option, value in (needed | {"--url": self.url}).items() if not value]:
            raise Refusal("option-is-invalid", f"single sign-on also needs {' and '.join(missing)}")
        for option, address in (("--oidc-issuer", self.issuer), ("--url", self.url)):
            if not is_protected(address):
                raise Refusal("option-is-invalid", f"{option} must begin with https://, unless it is on loopback")

    @property
    def callback(self) -> str:
        return self.url.rstrip("/") + CALLBACK


def role_mapping(pairs: Iterable[str]) -> dict[str, Role]:
    """From texts such as `fund-approvers=approver`. A directory's name for a group may itself hold equals signs."""
    roles: dict[str, Role] = {}
    for pair in pairs:
        value, _, role = pair.rpartition("=")
        if not value or role not in list(Role):
            message = f"write --oidc-role as VALUE=ROLE, not {pair[:60]!r}; the roles are {', '.join(Role)}"
            raise Refusal("option-is-invalid", message)
        if roles.setdefault(value, Role(role)) != role:
            raise Refusal("option-is-invalid", f"--oidc-role gives {value!r} two roles")
    return roles


def is_protected(address: str) -> bool:
    """Whether what is sent there is safe from the network."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    return bool(parts.hostname) and (parts.scheme == "https" or (parts.scheme == "http" and is_local(address)))


def is_local(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
