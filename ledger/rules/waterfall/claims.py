"""What a run has to cover: each default's loss in each service."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.state.defaults import Default, Table
from ledger.state.members import Member


@dataclass(slots=True)
class Case:
    """A default as a run sees it: the book's record, and what the tools of last resort have raised for it."""

    default: Default
    member: Member
    backstops: Table = field(default_factory=dict)
    bridged: dict[str, dict[str, int]] = field(default_factory=dict)  # by service and party: unpaid calls stood in for


@dataclass(slots=True)
class Claim:
    """One default's loss in one service. `open` is what the layers so far have left."""

    case: Case
    service: str
    currency: str
    open: int
    margin: int = 0
    covered: dict[str, int] = field(default_factory=dict)  # by layer, over all the default's rounds
    barred: int = 0  # set aside in this round, because the fund may not bear it
    excluded: int = 0  # the same, over all the default's rounds

    @property
    def defaulter(self) -> str:
        return self.case.default.defaulter


class Cover(NamedTuple):
    """`taken` is in the currency of the pot, and `covered` in that of the claim."""

    claim: Claim
    taken: int
    covered: int


def by_service(claims: Iterable[Claim]) -> list[list[Claim]]:
    groups: dict[str, list[Claim]] = {}
    for claim in claims:
        groups.setdefault(claim.service, []).append(claim)
    return list(groups.values())


def priority_groups(claim: Claim, parties: Iterable[str], ranked: bool) -> list[list[str]]:
    """Auction priority groups in the order of their use; parties without a rank come last."""
    ranks = claim.case.default.ranks.get(claim.service) if ranked else None
    if not ranks:
        return [list(parties)]
    groups: dict[int, list[str]] = {}
    for party in parties:
        groups.setdefault(ranks.get(party, max(ranks.values()) + 1), []).append(party)
    return [groups[rank] for rank in sorted(groups)]
