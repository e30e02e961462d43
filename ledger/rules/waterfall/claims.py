"""What a run has to cover: each default's loss in each service."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ledger.keys import ByAccount, ByLayer, ByParty, ByService, CurrencyCode, Party, ServiceName
from ledger.records.defaults import Default, Table
from ledger.records.members import Member
from ledger.rulebook.concepts import Allocation


@dataclass(slots=True)
class Case:
    """A default as a run sees it: the book's record, and what the tools of last resort have raised for it."""

    default: Default
    member: Member
    backstops: Table = field(default_factory=dict)
    bridged: ByService[ByParty[int]] = field(default_factory=dict)  # unpaid calls that a haircut stands in for
    repaid: ByAccount[int] = field(default_factory=dict)  # what the defaulter has had back, and still answers with


@dataclass(slots=True)
class Claim:
    """One default's loss in one service. `open` is what the layers so far have left."""

    case: Case
    service: ServiceName
    currency: CurrencyCode
    open: int
    margin: int = 0  # the defaulter's margin requirement
    covered: ByLayer[int] = field(default_factory=dict)  # over all the default's rounds
    passed_on: ByAccount[int] = field(default_factory=dict)  # of the shares that have been written off
    barred: int = 0  # set aside in this round, because the fund may not bear it
    excluded: int = 0  # the same, over all the default's rounds
    unreturnable: int = 0  # set aside, because money that cannot go back to a party in default meets it

    @property
    def default(self) -> Default:
        return self.case.default

    @property
    def defaulter(self) -> Party:
        return self.case.default.defaulter


def by_service(claims: Iterable[Claim]) -> list[list[Claim]]:
    groups: ByService[list[Claim]] = {}
    for claim in claims:
        groups.setdefault(claim.service, []).append(claim)
    return list(groups.values())


def in_order_of_use(claim: Claim, weights: ByParty[int], allocation: Allocation) -> list[ByParty[int]]:
    """The parties' weights, in auction priority groups where those apply. Parties without a rank come last."""
    ranks = claim.default.ranks.get(claim.service, {}) if allocation.by_priority else {}
    last = max(ranks.values(), default=0) + 1
    groups: dict[int, ByParty[int]] = {}
    for party, weight in weights.items():
        groups.setdefault(ranks.get(party, last), {})[party] = weight
    return [groups[rank] for rank in sorted(groups)]
