"""Figures that the house works out elsewhere, and that the public disclosure needs."""

from pydantic import Field

from ledger.commands.base import Command, InCurrency, Service
from ledger.commands.membership import GROUP
from ledger.values import NotNegative


class RecordKccp(Command, group=GROUP, example="--service commodity --amount 4200000", moves_money=False):
    """Record K_CCP, the hypothetical capital of a service's fund. It holds from its date until the next."""

    service: Service
    amount: NotNegative = Field(description="K_CCP, as the house has calculated it")
    currency: InCurrency = None
