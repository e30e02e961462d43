"""The one way the ledger says no."""

from collections.abc import Iterator, Sequence


class Refusal(Exception):
    """A command, file or question that cannot be accepted. Nothing has been recorded.

    `name` is stable and reads as a sentence. `source` says where the input came from, such as a journal row.
    """

    def __init__(self, name: str, message: str, *, clause: str = "", field: str = "", source: str = "") -> None:
        super().__init__(name, message)
        self.name = name
        self.message = message
        self.clause = clause
        self.field = field
        self.source = source
        self._others: Sequence[Refusal] = ()

    def __str__(self) -> str:
        return "\n".join(refusal.sentence() for refusal in self)

    def __iter__(self) -> Iterator["Refusal"]:
        """This refusal, then any others found in the same input."""
        yield self
        yield from self._others

    def sentence(self) -> str:
        source = f"{self.source}: " if self.source else ""
        clause = f" [{self.clause}]" if self.clause else ""
        return f"{source}{self.name}: {self.message}{clause}"

    def located(self, source: str) -> "Refusal":
        for refusal in self:
            refusal.source = refusal.source or source
            refusal.__traceback__ = refusal.__context__ = None  # they would keep every refused row's frames alive
        return self


class StoreFault(Refusal):
    """The book cannot be reached, written or trusted; the input itself may be fine."""


def together(refusals: Sequence[Refusal]) -> Refusal:
    """One exception that carries all of `refusals`."""
    first, *others = (each for refusal in refusals for each in refusal)
    for other in others:
        other._others = ()
    first._others = others
    return first
