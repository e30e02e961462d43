"""Who each party is. The book knows a party by its id, so any of these details can change."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class PartyDetails:
    """A detail that has not been given is empty."""

    name: str = ""
    lei: str = ""
    group: str = ""
    email: str = ""
    address: str = ""
    contact: str = ""
    phone: str = ""
    signatory: str = ""
    former_names: tuple[str, ...] = ()  # a bank may go on using one

    @property
    def mailboxes(self) -> list[str]:
        return self.email.split(", ") if self.email else []

    @property
    def address_lines(self) -> list[str]:
        return [line.strip() for line in self.address.split(",") if line.strip()]
