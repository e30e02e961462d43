from ledger.events.base import Event


class EvidenceAdded(Event):
    """An earlier entry has a further note or file. They are in this entry's header."""

    target: str


class FileErased(Event):
    """The book has given up the content of the file whose hash begins with these digits."""

    file_id: str
