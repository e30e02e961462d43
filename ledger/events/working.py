from typing import Literal

from ledger.events.base import Event


class Working(Event):
    """How the figures beside it were reached, kept for `explain`. It changes no state and is no result.

    Where `amount` is set, it was split by `weights` and each share cut to its cap; `results` is what came out.
    Keys of `weights`, `caps`, `results` and `details` are parties.
    """

    subject: Literal["share", "call", "recovery", "requirement", "balance"]
    step: str
    clause: str
    currency: str
    service: str = ""
    defaulter: str = ""
    method: str = ""
    inputs: dict[str, str] = {}
    amount: int | None = None
    weights: dict[str, int] = {}
    caps: dict[str, int] = {}
    results: dict[str, int] = {}
    details: dict[str, dict[str, str]] = {}
