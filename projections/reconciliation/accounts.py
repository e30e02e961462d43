"""Whether a statement is of one of the fund's own accounts."""

from collections.abc import Callable, Sequence

from ledger import History, Refusal
from ledger.events.banking import BankAccountSet
from ledger.values import HOUSE
from projections.reconciliation.statements import Statement

_SHORTEST_IBAN = 15


def own_statements(history: History, statements: Sequence[Statement], note: Callable[[str], None]) -> list[Statement]:
    """Leaves out those of other accounts, and refuses a file that has no others.

    A book that names no account of the house takes any statement. One that does takes every account that it ever named.
    """
    entries = history.recorded(holding=[f'"{BankAccountSet.topic}"'.encode()])
    events = (event for entry in entries for event in entry.events if isinstance(event, BankAccountSet))
    ibans = {event.iban for event in events if event.party == HOUSE}
    if not ibans:
        return list(statements)
    own = [statement for statement in statements if not _is_foreign(statement, ibans)]
    sources = {statement.source for statement in own}
    for statement in statements:
        whose = f"account {statement.account}, and the fund's accounts are {', '.join(sorted(ibans))}"
        if statement.source not in sources:
            message = f"{statement.id} is of {whose}; check the book and the file, or give set-bank-account for HOUSE"
            raise Refusal("file-is-for-another-book", message, source=statement.source)
        if _is_foreign(statement, ibans):
            note(f"{statement.id} was left out: it is of {whose}.")
        elif not any(_number(statement) in iban for iban in ibans) or not statement.account:
            note(f"The book cannot tell that {statement.id} is the fund's: it names its account by no IBAN.")
    return own


def _number(statement: Statement) -> str:
    return "".join(filter(str.isalnum, statement.account)).upper()


def _is_foreign(statement: Statement, ibans: set[str]) -> bool:
    """A bank may name an account by a number of its own, or put the currency after the IBAN."""
    number = _number(statement)
    is_iban = number[:2].isalpha() and number[2:4].isdigit() and len(number) >= _SHORTEST_IBAN
    return is_iban and not any(number.startswith(iban) for iban in ibans)
