from typing import Any, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from ledger.store.entries import STREAM, Entry, read_entry

TOPIC = "entry"


def stored_event(entry: Entry) -> StoredEvent:
    return StoredEvent(STREAM, entry.number, TOPIC, entry.raw)


class EntryMapper(Mapper[str]):
    """Stores an entry's bytes as they are. The stock mapper would import whatever module a stored topic names."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        return stored_event(cast(Entry, domain_event))

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        return read_entry(stored_event.state, stored_event.originator_version)
