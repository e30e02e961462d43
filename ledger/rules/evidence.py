"""Evidence changes no figure. Whether its entry or file exists is for `ledger.appending.filing` to say."""

from collections.abc import Iterator

from ledger.commands.evidence import Attach, EraseFile
from ledger.events import Event
from ledger.events.evidence import EvidenceAdded, FileErased
from ledger.records.fund import State
from ledger.rules.deciding import Occasion, decides
from ledger.rules.lookups import needs_revision


@decides(Attach)
def _attach(state: State, command: Attach, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, command.verb)
    yield EvidenceAdded(target=command.target)


@decides(EraseFile)
def _erase_file(state: State, command: EraseFile, occasion: Occasion) -> Iterator[Event]:
    needs_revision(state, 2, command.verb)
    yield FileErased(file_id=command.file_id)
