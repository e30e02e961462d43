"""Account codes, and exports to the house's general ledger. Neither changes a figure of the fund."""

from collections.abc import Iterator
from urllib.parse import unquote

from ledger.commands.general_ledger import MapAccount, RecordLedgerExport
from ledger.events import Event
from ledger.events.general_ledger import ANY_PART, AccountMapped, LedgerExported
from ledger.instants import instant
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision, one_of

_ROOTS = ("assets", "liabilities", "equity")


@decides(MapAccount)
def _map_account(state: State, command: MapAccount, occasion: Occasion) -> Iterator[Event]:
    """A name is written as the general ledger writes it, with a colon inside a part as %3A."""
    needs_revision(state, 2, "an account code")
    parts = tuple(unquote(part.strip()) for part in command.account.split(":"))
    if parts[0] not in (*_ROOTS, ANY_PART) or not all(parts):
        message = (
            f"an account's name begins with one of {one_of(_ROOTS)} and has no empty part, unlike {command.account}; "
            "account-codes lists the accounts"
        )
        raise Refusal("account-is-unknown", message, field="account")
    yield AccountMapped(account=parts, code=command.code or "", currency=command.currency or "")


@decides(RecordLedgerExport)
def _record_export(state: State, command: RecordLedgerExport, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, "recording an export")
    through = instant(command.through, state.rulebook.zone, field="through")
    if through > state.now:
        message = f"an export covers only the past, and not {through.astimezone(state.rulebook.zone):%Y-%m-%d %H:%M}"
        raise Refusal("time-is-in-the-future", message, field="through")
    yield LedgerExported(batch=command.batch, known=command.known, through=through, follows=command.follows)
