from ledger.events.base import Event
from ledger.keys import Party

DETAILS = ("name", "lei", "group", "email", "address", "contact", "phone", "signatory")


class PartyDescribed(Event):
    """New details of a member or the house. One that is absent stays as it was, and one that is empty is removed."""

    party: Party
    name: str | None = None
    lei: str | None = None
    group: str | None = None
    email: str | None = None
    address: str | None = None
    contact: str | None = None
    phone: str | None = None
    signatory: str | None = None

    def changes(self) -> dict[str, str]:
        return {detail: value for detail in DETAILS if (value := getattr(self, detail)) is not None}
