"""What every entry of a practice book carries in its header, and no entry of a real one."""

from datetime import datetime

from msgspec import Struct

DRILL = "DRILL"


class DrillMark(Struct, frozen=True, omit_defaults=True):
    """`began` is the real time at which the copy was made.

    `real` is the real time at which this entry was written, while its `recorded` is by the drill's clock. The
    difference between the two is that clock's offset. An entry that was copied has none.
    """

    name: str
    began: datetime
    real: datetime | None = None

    @property
    def warning(self) -> str:
        return f"{DRILL}: this is from the practice book “{self.name}”. Nothing in it is owed or to be paid."

    def is_of_the_drill(self, other: "DrillMark") -> bool:
        return (self.name, self.began) == (other.name, other.began)


def warning_of(drill: DrillMark | None) -> str:
    """Nothing, for a real book."""
    return drill.warning if drill else ""
