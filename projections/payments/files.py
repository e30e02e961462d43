"""Each payment file as its entry holds it, and what has become of its instructions."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from ledger import Entry, History, Refusal
from ledger.events.banking import InstructionEnded, PaymentOrder, PaymentsInstructed
from ledger.store.drill_mark import DrillMark

_TOPICS = [f'"{kind.topic}"'.encode() for kind in (PaymentsInstructed, InstructionEnded)]


@dataclass(frozen=True, slots=True)
class Ending:
    entry: int
    at: datetime
    event: InstructionEnded


@dataclass(frozen=True, slots=True)
class PaymentFile:
    """Times are in the rulebook's zone. `endings` has the last word on each instruction that has one, by its id."""

    entry: int
    ref: str
    at: datetime
    content: PaymentsInstructed
    endings: dict[str, Ending]
    drill: DrillMark | None

    def status(self, order: PaymentOrder) -> str:
        return self.endings[order.id].event.fate if order.id in self.endings else "instructed"

    def batches(self) -> dict[str, list[PaymentOrder]]:
        """The orders of each currency and day, under the id by which the bank answers for them together."""
        batches: dict[str, list[PaymentOrder]] = {}
        for order in sorted(self.content.orders, key=lambda order: (order.currency, order.day)):
            batches.setdefault(f"{self.content.message}-{order.currency}{order.day:%Y%m%d}", []).append(order)
        return batches


def payment_files(history: History) -> list[PaymentFile]:
    zone = history.rulebook.zone
    files = []
    holding: dict[str, PaymentFile] = {}  # by instruction
    for entry in history.entries(holding=_TOPICS):
        for event in entry.events:
            if isinstance(event, PaymentsInstructed):
                files.append(file_in(entry, zone))
                holding |= dict.fromkeys((order.id for order in event.orders), files[-1])
            elif isinstance(event, InstructionEnded):
                ending = Ending(entry.slot, entry.at.astimezone(zone), event)
                holding[event.instruction].endings[event.instruction] = ending
    return files


def file_in(entry: Entry, zone: ZoneInfo) -> PaymentFile:
    """The file of an `instruct-payments` entry, as it is before the bank has answered."""
    [content] = (event for event in entry.events if isinstance(event, PaymentsInstructed))
    return PaymentFile(entry.slot, entry.ref, entry.at.astimezone(zone), content, {}, entry.drill)


def file_named(history: History, name: str) -> PaymentFile:
    """By its message id, or by its entry's reference or number."""
    for file in payment_files(history):
        if name in (file.content.message, file.ref, f"#{file.entry}", str(file.entry)):
            return file
    message = f"this book has written no payment file {name}; `dfl instructions` shows those that it has"
    raise Refusal("message-is-unknown", message, field="again")
