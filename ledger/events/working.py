"""How the figures beside it were reached, kept for `explain`. A working changes no state and is no result."""

from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.events.base import Event
from ledger.events.stored import Stored
from ledger.keys import ByParty, CurrencyCode, Party, ServiceName

Subject = Literal["share", "call", "recovery", "requirement", "balance"]
WORKING = b'working"'  # the bytes of every entry that has a working hold this


class Figure(Stored):
    """One figure that a step used. `key` says what it is; `name` and `service` say of what, where there are several."""

    key: str
    name: str = ""
    service: ServiceName = ""
    currency: CurrencyCode = ""
    amount: int | None = None
    number: Decimal | None = None
    count: int | None = None
    out_of: int | None = None
    first: date | None = None
    last: date | None = None
    _numbers = ("number",)


class BaseWorking(Event):
    """What both forms of a working begin with."""

    abstract = True

    subject: Subject
    step: str
    clause: str
    currency: CurrencyCode
    service: ServiceName = ""
    defaulter: Party = ""


class Working(BaseWorking, tag="keyed-working"):
    """One step of a rule. `key` and `riders` name its method, and `parameter` is a number that the method rests on.

    `step` is the layer, tranche or kind of obligation, and `about` the loss, bank or contract. Where `amount` is set,
    it was split by `weights` and each share cut to its cap; `results` is what came out.
    """

    topic = "keyed-working"

    key: str
    riders: tuple[str, ...] = ()
    parameter: Decimal | None = None
    about: str = ""
    inputs: tuple[Figure, ...] = ()
    amount: int | None = None
    weights: ByParty[int] = {}
    caps: ByParty[int] = {}
    results: ByParty[int] = {}
    details: ByParty[tuple[Figure, ...]] = {}
    _numbers = ("parameter",)


class WordedWorking(BaseWorking, tag="working"):
    """A working as revision 1 stores it: its method is a sentence, and its figures are text under English labels."""

    topic = "working"

    method: str = ""
    inputs: dict[str, str] = {}
    amount: int | None = None
    weights: ByParty[int] = {}
    caps: ByParty[int] = {}
    results: ByParty[int] = {}
    details: ByParty[dict[str, str]] = {}
