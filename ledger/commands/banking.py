from typing import Annotated

from pydantic import BeforeValidator, Field

from ledger.commands.base import Command
from ledger.values import Currency, Day, Name

GROUP = "Payments and the bank"


def _compact(value: object) -> object:
    return "".join(value.split()).upper() if isinstance(value, str) else value


# People copy these in groups of four, and in either case. The book holds one spelling.
BankCode = Annotated[Name, BeforeValidator(_compact)]


class SetBankAccount(
    Command, group=GROUP, example="--member A --currency EUR --iban DE89370400440532013000 --bic COBADEFFXXX"
):
    """Record where a party pays and is paid in one currency. It replaces the last account and its mandate."""

    member: Name = Field(description="The member, INSURER, or HOUSE for the fund's own account")
    currency: Currency = Field(description="The account's currency")
    iban: BankCode = Field(description="The account's IBAN")
    bic: BankCode = Field(description="The bank's BIC, of 8 or 11 characters")
    mandate: Name | None = Field(None, description="The mandate under which the house may debit the account")
    signed: Day | None = Field(None, description="When the mandate was signed. Default: the day it is first recorded")
    creditor_id: BankCode | None = Field(None, description="For HOUSE: its identifier in the direct debit scheme")
