"""Where a cell leads: an amount to its explanation, a name to its page. The moment goes along."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

from interfaces.web.access.roles import Role, User
from ledger.values import CONTRIBUTION, HOUSE, INSURER

_ENTRIES = {"entry", "replaces", "replaced_by", "first_entry", "last_entry", "given_in", "erased_in"}
# What an amount is, by its column, or else by its table.
_SUBJECTS = {
    **dict.fromkeys(("held", "ring_fenced", "prefunded", "collateral"), "balance"),
    **dict.fromkeys(("required", "guarantee", "replenishment"), "requirement"),
    **dict.fromkeys(("recovered", "recoveries"), "recovery"),
    **dict.fromkeys(("borne", "reaching", "loss", "uncovered", "waterfall"), "share"),
}
# By the topic of a finding.
_BEHIND = {
    **dict.fromkeys(("cover 1", "cover 2", "fund", "missing", "stale"), "/views/fund-size"),
    **dict.fromkeys(("due", "due later", "overdue", "held back"), "/views/obligations"),
    **dict.fromkeys(("instructed", "rejected", "returned"), "/views/instructions"),
    **dict.fromkeys(("exit", "retention"), "/views/exits"),
    **dict.fromkeys(("decision", "revision"), "/log"),
    "capital": "/views/capital",
    "collateral": "/views/collateral",
    "deadline": "/views/calendar",
    "interim period": "/views/interim",
    "notices": "/issued-notices",
    "shortfall": "/views/balances",
    "suspense": "/views/suspense",
    "uncovered": "/defaults",
}


def figures_behind(topic: str) -> str:
    """The page with the figures behind a finding."""
    return _BEHIND[topic]


@lru_cache(4096)
def _encoded(name: str, value: str) -> str:
    """Every figure on a page is a link, and the same few names come in all of them."""
    return urlencode({name: value})


def with_query(path: str, parameters: Mapping[str, object]) -> str:
    """A parameter that is None or empty is left out."""
    query = "&".join([_encoded(name, str(value)) for name, value in parameters.items() if value not in (None, "")])
    return f"{path}?{query}" if query else path


class Links:
    def __init__(self, user: User, moment: Mapping[str, str]) -> None:
        self._member = user.role is Role.member
        self._moment = moment

    def url(self, path: str, /, **parameters: object) -> str:
        return with_query(path, {**parameters, **self._moment})

    def of_name(self, column: str, value: object) -> str:
        if not value:
            return ""
        if column == "defaulter":
            return self.url("/default", defaulter=value)
        if self._member:
            return ""
        if column == "notice":
            return self.url("/issued-notices/copies", notice=value) if str(value).startswith("notice-") else ""
        if column in ("party", "member", "sponsor") and value not in (HOUSE, INSURER):
            return self.url("/member", member=value)
        if column in _ENTRIES:
            return self.url(f"/entries/{value}")
        return f"/proposals/{value}" if column == "proposal" else ""

    def of_amount(self, table: str, column: str, cells: Mapping[str, Any]) -> str:
        party = cells.get("party")
        service = cells.get("service")
        defaulter = cells.get("defaulter")
        layer = cells.get("layer") or cells.get("kind") or cells.get("tranche")
        subject = _SUBJECTS.get(column) or _SUBJECTS.get(table)
        if table == "collateral" and column == "price":
            return self.url("/views/eligible")
        if table == "collateral" and column == "quantity" and cells["asset"] != cells["currency"]:
            return self.url("/views/statement", member=party, service=service)  # the deposits and releases
        if cells.get("entry") and not self._member:
            return self.url(f"/entries/{cells['entry']}")
        if table in ("roll-forward", "movements") and party:
            return self.url("/views/statement", member=party, service=service)
        if table == "ledger-tie":
            return self.url("/log", member=party)
        if table == "exhaustion":
            return self.url(
                "/views/liability" if cells.get("source") == "called" else "/views/balances", service=service
            )
        if table == "calls":
            return self.url("/views/obligations", kind=layer, service=service)
        if column == "greatest_liability":
            return self.url("/views/liability", member=party, service=service)
        if "cause" in cells and layer != CONTRIBUTION and party:
            return self.url("/explain", member=party, service=service, layer=layer)
        if not cells[column] and subject != "balance":  # no step gave it, and the others show why
            layer = subject = None
        if subject == "requirement" and layer not in (None, CONTRIBUTION):
            subject = "balance"
        if column in ("outstanding", "to_get_back") and defaulter:  # what was borne, less what has come back
            return self.url("/explain", member=party, service=service, defaulter=defaulter, layer=layer)
        if party or defaulter:
            known = layer if subject in ("share", "recovery", "balance") else None
            return self.url(
                "/explain", member=party, service=service, defaulter=defaulter, layer=known, subject=subject
            )
        return self.url("/explain" if self._member else "/log", service=service)
