"""Where each party pays and is paid."""

import re
from collections.abc import Iterator
from datetime import date

from iban_validation_py import ERROR_INVALID_CHECKSUM, ERROR_MODULO_INCORRECT, ERROR_VALID, validate_iban_error_code

from ledger.commands.banking import SetBankAccount
from ledger.events import Event
from ledger.events.banking import BankAccountSet
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision, party_named
from ledger.values import HOUSE

_BIC = re.compile(r"[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?")  # ISO 9362
_IDENTIFIER = re.compile(r"[A-Za-z0-9/?:().,'+ -]{1,35}")  # what every payment scheme carries unchanged


@decides(SetBankAccount)
def _set_bank_account(state: State, command: SetBankAccount, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "a bank account")
    party_named(state, command.member)
    if not occasion.is_recorded:  # the register of IBAN formats changes, and an entry must outlive it
        _check_codes(command)
    _check_mandate(state, command)
    yield BankAccountSet(
        party=command.member,
        currency=command.currency,
        iban=command.iban,
        bic=command.bic,
        mandate=command.mandate or "",
        signed=_signed(state, command),
        creditor_id=command.creditor_id or "",
    )


def _check_codes(command: SetBankAccount) -> None:
    fault = validate_iban_error_code(command.iban)
    if fault in (ERROR_MODULO_INCORRECT, ERROR_INVALID_CHECKSUM):
        message = f"the check digits of {command.iban} do not fit, so a character is wrong; compare it with its source"
        raise Refusal("iban-is-invalid", message, field="iban")
    if fault != ERROR_VALID:
        message = f"{command.iban} does not have the length and form of an IBAN from a country {command.iban[:2]}"
        raise Refusal("iban-is-invalid", message, field="iban")
    if not _BIC.fullmatch(command.bic):
        message = f"{command.bic} is no BIC, which has 8 or 11 letters and digits, with a country in places 5 and 6"
        raise Refusal("bic-is-invalid", message, field="bic")


def _check_mandate(state: State, command: SetBankAccount) -> None:
    if command.member == HOUSE and command.mandate:
        message = "the house does not debit itself; its identifier as a creditor goes in creditor_id"
        raise Refusal("mandate-is-invalid", message, field="mandate")
    if command.member != HOUSE and command.creditor_id:
        message = f"only HOUSE collects; the reference of {command.member}'s mandate goes in mandate"
        raise Refusal("mandate-is-invalid", message, field="creditor_id")
    for field, given in (("mandate", command.mandate), ("creditor_id", command.creditor_id)):
        if given and not _IDENTIFIER.fullmatch(given):
            message = f"banks take at most 35 unaccented letters, digits, spaces and / - ? : ( ) . , ' + as {field}"
            raise Refusal("mandate-is-invalid", message, field=field)
    if command.signed and not command.mandate:
        raise Refusal("mandate-is-invalid", "signed is the day of a mandate, and none is given", field="mandate")
    if command.signed and command.signed > state.today:
        message = f"a mandate that is recorded on {state.today} cannot have been signed on {command.signed}"
        raise Refusal("mandate-is-invalid", message, field="signed")


def _signed(state: State, command: SetBankAccount) -> date | None:
    """A mandate that moves to another account keeps its day."""
    if not command.mandate or command.signed:
        return command.signed
    last = state.banking.account(command.member, command.currency)
    return last.signed if last and last.mandate == command.mandate else state.today
