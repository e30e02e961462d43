"""Legal entity identifiers, by ISO 17442."""

import re

from ledger.references import remainder_by_97
from ledger.refusals import Refusal

_FORM = re.compile(r"[A-Z0-9]{18}[0-9]{2}")


def check_lei(lei: str) -> None:
    if not _FORM.fullmatch(lei):
        message = f"{lei} is not an LEI, which has 18 letters or digits and then two check digits"
        raise Refusal("lei-is-invalid", message, field="lei")
    if remainder_by_97(lei) != 1:
        message = f"the check digits of {lei} do not fit the rest; look for a mistyped character, such as O for 0"
        raise Refusal("lei-is-invalid", message, field="lei")
