"""The proxies whose word on a request's address and scheme is believed."""

import ipaddress
import re
import socket
from collections.abc import Iterable

from ledger import Refusal

_HOST_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,252}")


def proxy_addresses(given: Iterable[str]) -> dict[str, list[str]]:
    """A connection shows only its address, so a host name is looked up, once."""
    return {proxy: [proxy] if _is_address(proxy) else _addresses_of(proxy) for proxy in given}


def _is_address(proxy: str) -> bool:
    try:
        ipaddress.ip_network(proxy)
    except ValueError:
        return False
    return True


def _addresses_of(name: str) -> list[str]:
    try:
        found = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM) if _HOST_NAME.fullmatch(name) else []
    except (OSError, UnicodeError):
        found = []
    if not found:
        message = f"--proxy {name[:60]!r} is no address, no network such as 10.0.0.0/24, and no known host"
        raise Refusal("option-is-invalid", message, field="proxy")
    return sorted({str(each[4][0]) for each in found})
