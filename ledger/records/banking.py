"""The fund's dealings with its bank."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from ledger.events import Event
from ledger.events.banking import InstructionFate, PaymentOrder
from ledger.keys import ByParty, CurrencyCode, Party
from ledger.records.obligations import Obligation
from ledger.records.releases import Release


@dataclass(slots=True)
class BankAccount:
    """`since` is the day on which the party came to have this IBAN at this bank, in place of the IBAN `former`."""

    party: Party
    currency: CurrencyCode
    iban: str
    bic: str
    since: date
    former: str = ""
    mandate: str = ""
    signed: date | None = None
    creditor_id: str = ""


@dataclass(slots=True)
class Instruction:
    """An order in the file `message`. Until it has a `fate`, the bank may still carry it out."""

    order: PaymentOrder
    message: str
    given: date
    fate: InstructionFate | None = None
    ended: date | None = None
    code: str = ""
    reason: str = ""


@dataclass(slots=True)
class SuspenseItem:
    """What is left of one sum that fitted nothing. `party` is empty unless it is known who paid it."""

    name: str
    received: date
    currency: CurrencyCode
    amount: int
    party: Party = ""
    payer: str = ""


@dataclass(slots=True)
class Banking:
    """Accounts, and what is under way at the bank. An instruction is kept for some months after it has ended."""

    accounts: ByParty[dict[CurrencyCode, BankAccount]] = field(default_factory=dict)
    instructions: dict[str, Instruction] = field(default_factory=dict)  # by id, oldest first
    files: int = 0  # how many have been written
    suspense: dict[str, SuspenseItem] = field(default_factory=dict)
    returned: dict[str, date] = field(default_factory=dict)  # when each returned payment went back, by its reference

    def account(self, party: Party, currency: CurrencyCode) -> BankAccount | None:
        return self.accounts.get(party, {}).get(currency)

    def under_way(self) -> list[Instruction]:
        return [instruction for instruction in self.instructions.values() if instruction.fate is None]


@dataclass(frozen=True, slots=True)
class EarlierEntry:
    """An entry that a later one undoes, with what the state held just before it and has since forgotten."""

    ref: str
    verb: str
    events: Sequence[Event]
    owed: dict[str, Obligation]  # by id
    releases: dict[str, Release]
    suspense: dict[str, SuspenseItem]
    instalments: dict[Party, int]  # how many recoveries each default had had
