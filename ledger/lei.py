"""Legal entity identifiers, by ISO 17442."""

import re

import iban_pure

from ledger.refusals import Refusal

_FORM = re.compile(r"[A-Z0-9]{18}[0-9]{2}")


def check_lei(lei: str) -> None:
    if not _FORM.fullmatch(lei):
        message = f"{lei} is not an LEI, which has 18 letters or digits and then two check digits"
        raise Refusal("lei-is-invalid", message, field="lei")
    # An IBAN has the same check, ISO 7064's MOD 97-10, but is read from its fifth character on.
    if not iban_pure.validate(lei[-4:] + lei[:-4]):
        message = f"the check digits of {lei} do not fit the rest; look for a mistyped character, such as O for 0"
        raise Refusal("lei-is-invalid", message, field="lei")
