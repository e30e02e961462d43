"""The content of one notice. It holds the member's own figures and totals, and no other survivor's."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from ledger import Refusal
from ledger.events import Event, Movement
from ledger.events.obligations import ObligationKind
from ledger.events.working import Working
from ledger.keys import LayerOfDefault
from projections.explanations.explanation import Line
from projections.notices.confirming import Confirmation
from projections.notices.letters import Letter


class NoticeKind(NamedTuple):
    """A member has an occasion for a notice in an entry with one of `topics` for it, or else one that raises one of
    `payments`. Those are the obligations that the notice shows; `view` has further rows for it. A kind that
    `is_periodic` tells of a period, and follows no event.
    """

    topics: tuple[str, ...] = ()
    payments: tuple[str, ...] = ()
    view: str = ""
    is_periodic: bool = False

    @property
    def words(self) -> list[bytes]:
        """An entry that gives an occasion for it has one of these among its bytes."""
        return [f'"{word}"'.encode() for word in self.topics or self.payments]


ADVICE = "advice"
RETRACTION = "retraction"
KINDS = {
    "requirement": NoticeKind(("requirement-notified",)),
    "deficit": NoticeKind(payments=("deficit",)),
    "realisation": NoticeKind(("layer-applied",), ("loss-share", "refund", "clawback"), "realised-assets"),
    "guarantee": NoticeKind(payments=("guarantee",)),
    "replenishment": NoticeKind(payments=("replenishment",)),
    "cash-call": NoticeKind(payments=("cash-call",)),
    "termination": NoticeKind(
        ("contracts-terminated",), ("termination-payment", "termination-repayment"), "terminations"
    ),
    "non-default-loss": NoticeKind(
        ("non-default-loss-borne", "non-default-loss-returned"), ("collateral-offset", "refund"), "non-default-losses"
    ),
    "redistribution": NoticeKind(("redistributed",), ("redistribution", "clawback")),
    "statement": NoticeKind(view="collateral", is_periodic=True),
    "certificate": NoticeKind(("certificate-issued",), ("loss-share",)),
    "confirmation": NoticeKind(is_periodic=True),
    ADVICE: NoticeKind(("debt-written-off", "debt-set-off", "recovery-given-up", "default-ended", "members-merged")),
    "release": NoticeKind(
        (
            *("release-approved", "release-rejected", "release-shrunk", "release-settled"),
            *("exit-confirmed", "exit-settled", "withdrawal-returned"),
        ),
        ("release", "exit-release"),
        "collateral",
    ),
    "opening": NoticeKind(("obligation-brought-forward",), tuple(ObligationKind)),
    RETRACTION: NoticeKind(),
}


def kind_named(name: str) -> NoticeKind:
    if name not in KINDS:
        raise Refusal("notice-is-unknown", f"there is no notice {name!r}; there are {', '.join(KINDS)}", field="kind")
    return KINDS[name]


class NoticeStep(NamedTuple):
    """One step of the working, and those of its lines that the member is told."""

    working: Working
    lines: list[Line]


class Requirement(NamedTuple):
    service: str
    currency: str
    before: Decimal | None
    amount: Decimal
    notified: date
    clause: str


class SumInService(NamedTuple):
    service: str
    currency: str
    amount: Decimal


class ReducedSum(NamedTuple):
    """By how much the unpaid sum with this payment reference has been cut."""

    reference: str
    currency: str
    amount: Decimal


class ShareChange(NamedTuple):
    """What one entry added to the member's part in one layer; `accounts` are those that it was taken from."""

    entry: int
    day: date
    defaulter: str
    service: str
    layer: str
    clause: str
    currency: str
    amount: Decimal
    accounts: tuple[SumInService, ...] = ()


class LayerTotals(NamedTuple):
    """A layer of one default so far: what all parties bear in it, what the member does, and what it has got back."""

    defaulter: str
    service: str
    currency: str
    name: str
    clause: str
    total: Decimal
    own: Decimal
    returned: Decimal

    @property
    def key(self) -> LayerOfDefault:
        return LayerOfDefault(self.defaulter, self.service, self.name)


class CertificateFigures(NamedTuple):
    """`beyond` is the part of the certified sum that falls to the layers after the fund; `own` is the member's."""

    at: datetime
    defaulter: str
    number: int
    clause: str
    estimated: bool
    currency: str
    contribution_applied: Decimal
    certified: Decimal
    deductible: Decimal
    insured: Decimal
    beyond: Decimal
    excess_loss: Decimal
    own: Decimal


class ReleaseStage(StrEnum):
    APPROVED = "approved"
    REDUCED = "reduced"
    REJECTED = "rejected"
    PAID = "paid"
    RETURNED = "returned"
    CAME_BACK = "came-back"


class AdvisedStep(NamedTuple):
    """With an `asset`, `amount` is nominal. `request` is the member's own reference, and `reference` the payment's."""

    day: date
    stage: ReleaseStage
    service: str
    currency: str
    amount: Decimal
    asset: str = ""
    request: str = ""
    reference: str = ""


class RetractedEntry(NamedTuple):
    """An entry of `day` that no longer holds, and the `notice` of that `kind` which told of it.

    `figures` are the member's own in the entry. `void_references` are those in the notice that name no sum any more.
    """

    notice: str
    kind: str
    dated: date
    entry: int
    day: date
    figures: list[Movement]
    void_references: list[str]


@dataclass(slots=True)
class Matter:
    """`occasions` are the entries notified. `payments`, `balances`, `holdings` and `lines` are rows of the views
    obligations, balances, collateral and statement, and `rows` are those of the kind's own view.
    """

    kind: str
    member: str
    letter: Letter
    occasions: dict[int, datetime] = field(default_factory=dict)
    restated: bool = False
    requirements: list[Requirement] = field(default_factory=list)
    changes: list[ShareChange] = field(default_factory=list)
    layers: list[LayerTotals] = field(default_factory=list)
    certificates: list[CertificateFigures] = field(default_factory=list)
    advised: list[tuple[date, Event]] = field(default_factory=list)  # the member's own events, each with its day
    releases: list[AdvisedStep] = field(default_factory=list)
    retracted: list[RetractedEntry] = field(default_factory=list)
    cancelled: list[ReducedSum] = field(default_factory=list)
    uncalled: list[SumInService] = field(default_factory=list)
    payments: list[Any] = field(default_factory=list)
    balances: list[Any] = field(default_factory=list)
    holdings: list[Any] = field(default_factory=list)
    lines: list[Any] = field(default_factory=list)
    rows: list[Any] = field(default_factory=list)
    steps: list[NoticeStep] = field(default_factory=list)
    confirmation: Confirmation | None = None

    @property
    def has_open_sums(self) -> bool:
        return any(row.outstanding for row in self.payments)

    @property
    def latest_entry(self) -> int:
        """The highest number of an entry that it tells of, or 0."""
        return max((*self.occasions, *(line.entry or 0 for line in self.lines)), default=0)
