from typing import Any, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from ledger.store.entries import STREAM, TOPIC, Entry, read_entry


class EntryMapper(Mapper[str]):
    """Stores an entry's bytes as they are. The stock mapper would import whatever module a stored topic names."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        entry = cast(Entry, domain_event)
        return StoredEvent(STREAM, entry.number, TOPIC, entry.raw)

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        return read_entry(stored_event.state, stored_event.originator_version)
