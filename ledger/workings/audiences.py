"""Who may read a figure of a working. A figure whose key is not declared is for staff alone."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import IntEnum

from ledger.events.working import Figure

CROWD = 4  # a sum over fewer parties, the reader among them, says too much about the others


class Audience(IntEnum):
    """From the widest to the narrowest."""

    MEMBER = 0  # it is about that member alone, or about nobody
    CROWD = 1  # a member may read it if at least `CROWD` parties had a weight
    NOTICE = 2  # it goes in a notice that the house sends, but a member cannot look it up
    STAFF = 3  # it never leaves the house, its auditors and its regulators


@dataclass(frozen=True)
class FigureKey:
    """Declares a kind of figure; calling it makes one. A `missing` figure names data that a calculation lacked."""

    key: str
    audience: Audience
    missing: bool = False

    def __post_init__(self) -> None:
        assert self.key not in FIGURE_KEYS, f"the key {self.key} is taken"
        FIGURE_KEYS[self.key] = self

    def __call__(
        self,
        amount: int | None = None,
        currency: str = "",
        *,
        name: str = "",
        service: str = "",
        number: Decimal | None = None,
        count: int | None = None,
        out_of: int | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> Figure:
        return Figure(
            key=self.key,
            name=name,
            service=service,
            currency=currency,
            amount=amount,
            number=number,
            count=count,
            out_of=out_of,
            first=first,
            last=last,
        )


FIGURE_KEYS: dict[str, FigureKey] = {}


def audience_of(figure: Figure) -> Audience:
    declared = FIGURE_KEYS.get(figure.key)
    return declared.audience if declared else Audience.STAFF


def is_missing(figure: Figure) -> bool:
    declared = FIGURE_KEYS.get(figure.key)
    return declared is not None and declared.missing
