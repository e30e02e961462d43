from typing import Annotated, Any, ClassVar

from pydantic import Field

from ledger.rulebook import provisions
from ledger.values import Currency, Frozen, Name, Positive, Text, Word, hyphenated

COMMANDS: dict[str, type["Command"]] = {}

Member = Annotated[Name, Field(description="The member")]
Defaulter = Annotated[Name, Field(description="The defaulter")]
Service = Annotated[Word, Field(description="The clearing service")]
Amount = Annotated[Positive, Field(description="In the service's currency unless another is given")]
InCurrency = Annotated[Currency | None, Field(description="The currency of the amount")]
Reason = Annotated[Text | None, Field(description="The grounds, kept in the entry")]


class Command(Frozen):
    """`class DeclareDefault(Command, group=..., example=...)` declares the command `declare-default`.

    The docstring is its help. `moves_money` marks those that move money, fix who owes it, or change the past.
    In the console every command needs a second person, but a file of `market_data` only if it draws a warning.
    It `needs` a provision if it is of no use under a rulebook without that.
    """

    verb: ClassVar[str]
    group: ClassVar[str]
    example: ClassVar[str]
    moves_money: ClassVar[bool]
    market_data: ClassVar[bool]
    needs: ClassVar[provisions.Provision]
    _opening: ClassVar[bytes]

    def __init_subclass__(
        cls,
        *,
        group: str = "",
        example: str = "",
        moves_money: bool = True,
        market_data: bool = False,
        needs: provisions.Provision = provisions.nothing,
        **rest: Any,
    ) -> None:
        super().__init_subclass__(**rest)
        cls.verb = hyphenated(cls.__name__)
        cls.example = example
        cls.moves_money = moves_money
        cls.market_data = market_data
        cls.needs = needs
        cls._opening = b'{"command":"%b"' % cls.verb.encode()
        if group:
            COMMANDS[cls.verb] = cls

    @classmethod
    def __pydantic_init_subclass__(cls, *, group: str = "", **rest: Any) -> None:
        """The heading is set once the fields are known, or a field named `group` would take it for its default."""
        cls.group = group

    def content(self) -> dict[str, Any]:
        """The command as it is stored: its verb and the fields that were given a value."""
        fields = self.__pydantic_serializer__.to_python(self, mode="json", exclude_defaults=True)
        return {"command": self.verb, **fields}

    def stored(self) -> bytes:
        """`content` as JSON."""
        fields = self.__pydantic_serializer__.to_json(self, exclude_defaults=True)
        return self._opening + b"}" if fields == b"{}" else b"%b,%b" % (self._opening, fields[1:])


class MemberAmount(Command):
    """The base of commands about a member's amount in one service."""

    member: Member
    service: Service
    amount: Amount
    currency: InCurrency = None
