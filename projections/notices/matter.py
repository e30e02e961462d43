"""The content of one notice. It holds the member's own figures and totals, and no other survivor's."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple


class Kind(NamedTuple):
    """A member has an occasion for a notice in an entry with one of `topics` for it, or else one that raises one of
    `payments`. Those are the obligations that the notice shows; `view` has further rows for it.
    """

    topics: tuple[str, ...] = ()
    payments: tuple[str, ...] = ()
    view: str = ""


KINDS = {
    "requirement": Kind(("requirement-notified",)),
    "deficit": Kind(payments=("deficit",)),
    "realisation": Kind(("layer-applied",), ("loss-share", "refund", "clawback"), "realised-assets"),
    "guarantee": Kind(payments=("guarantee",)),
    "replenishment": Kind(payments=("replenishment",)),
    "cash-call": Kind(payments=("cash-call",)),
    "termination": Kind(("contracts-terminated",), ("termination-payment", "termination-repayment"), "terminations"),
    "non-default-loss": Kind(
        ("non-default-loss-borne", "non-default-loss-returned"), ("collateral-offset", "refund"), "non-default-losses"
    ),
    "redistribution": Kind(("redistributed",), ("redistribution", "clawback")),
    "statement": Kind(),
    "certificate": Kind(("certificate-issued",), ("loss-share",)),
}


class Step(NamedTuple):
    """One step of the working, as labelled figures."""

    name: str
    service: str
    defaulter: str
    clause: str
    lines: list[tuple[str, str]]


class Requirement(NamedTuple):
    service: str
    currency: str
    before: Decimal | None
    amount: Decimal
    notified: date
    clause: str


class Change(NamedTuple):
    """What one entry added to the member's part in one layer; `accounts` are those that it was taken from."""

    entry: int
    day: date
    defaulter: str
    service: str
    layer: str
    clause: str
    currency: str
    amount: Decimal
    accounts: tuple[tuple[str, str, Decimal], ...] = ()  # service, currency and amount


class Layer(NamedTuple):
    """A layer of one default so far: what all parties bear in it, what the member does, and what it has got back."""

    defaulter: str
    service: str
    currency: str
    name: str
    clause: str
    total: Decimal
    own: Decimal
    returned: Decimal


class Certificate(NamedTuple):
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


@dataclass(slots=True)
class Matter:
    """`occasions` are the entries notified. `payments`, `balances` and `lines` are rows of the views obligations,
    balances and statement, and `rows` are those of the kind's own view.
    """

    kind: str
    member: str
    occasions: dict[int, datetime] = field(default_factory=dict)
    restated: bool = False
    requirements: list[Requirement] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    certificates: list[Certificate] = field(default_factory=list)
    cancelled: list[tuple[str, str, Decimal]] = field(default_factory=list)  # unpaid sums: reference, currency, amount
    uncalled: list[tuple[str, str, Decimal]] = field(default_factory=list)  # service, currency, amount
    payments: list[Any] = field(default_factory=list)
    balances: list[Any] = field(default_factory=list)
    lines: list[Any] = field(default_factory=list)
    rows: list[Any] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
