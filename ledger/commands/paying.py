"""The command that records the payment of each kind of obligation."""

from decimal import Decimal
from typing import Annotated, Protocol

from pydantic import Field

from ledger.commands.banking import BankCode
from ledger.commands.base import COMMANDS
from ledger.events.obligations import KINDS
from ledger.values import CONTRIBUTION

Quoted = Annotated[BankCode | None, Field(description="The reference of the obligation that it pays first")]
OWN_VERBS = {
    "contribution": "contribute",
    "replenishment": "contribute",
    "deficit": "contribute",
    "transition-funding": "contribute",
    "capital-refill": "fund-capital",
    "cash-call": "pay-cash-call",
    "guarantee": "pay-guarantee",
    "redistribution": "pay-redistribution",
    "release": "settle-release",
    "exit-release": "repay-contribution",
}


class Payable(Protocol):
    """An obligation, or a row that shows one."""

    @property
    def kind(self) -> str: ...
    @property
    def party(self) -> str: ...
    @property
    def service(self) -> str: ...
    @property
    def currency(self) -> str: ...
    @property
    def tranche(self) -> str: ...


def verb_paying(owed: Payable) -> str:
    if owed.kind == "cash-call" and not owed.service:  # a tranche that all services share
        return "fund-capital"
    if KINDS[owed.kind].claim and not owed.service:  # a claim's own command needs a service
        return "record-payment"
    return OWN_VERBS.get(owed.kind, "record-payment")


def cells_paying(owed: Payable, amount: Decimal, target: str = "") -> dict[str, object]:
    """That command as the cells of a journal. `target` names the release, or the obligation that is paid first."""
    verb = verb_paying(owed)
    cells = {
        "member": owed.party,
        "service": owed.service,
        "amount": amount,
        "currency": owed.currency,
        "tranche": "" if owed.tranche == CONTRIBUTION else owed.tranche,
        "kind": str(owed.kind),
        "target": target,
    }
    return {"command": verb, **{name: cells[name] for name in COMMANDS[verb].model_fields if name in cells}}
