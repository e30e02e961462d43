"""Legal entity identifiers, by ISO 17442."""

import re

from iban_validation_py import ERROR_VALID, validate_iban_error_code

from ledger.refusals import Refusal

_FORM = re.compile(r"[A-Z0-9]{18}[0-9]{2}")
# An LEI has an IBAN's check, ISO 7064's MOD 97-10, which the library offers only for whole IBANs. A Lebanese one has
# room for twenty letters and digits, and after this beginning it is valid exactly when they pass that check.
_AS_AN_IBAN = "LB430000"


def check_lei(lei: str) -> None:
    if not _FORM.fullmatch(lei):
        message = f"{lei} is not an LEI, which has 18 letters or digits and then two check digits"
        raise Refusal("lei-is-invalid", message, field="lei")
    if validate_iban_error_code(_AS_AN_IBAN + lei) != ERROR_VALID:
        message = f"the check digits of {lei} do not fit the rest; look for a mistyped character, such as O for 0"
        raise Refusal("lei-is-invalid", message, field="lei")
