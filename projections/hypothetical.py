"""What the views of hypothetical losses share."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger import History, Refusal
from ledger.records.rounds import Round, Share
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.what_if import BOUNDLESS, WhatIf
from ledger.store.waypoints import Resumed
from projections.declaration import Caveat, Note


class _KeptPast(NamedTuple):
    rounds: list[Round]
    past: Past


def what_if_in(history: History) -> WhatIf:
    """A server adds up the earlier rounds once, and keeps that for as long as they stay as they are."""
    rounds = list(history.state.rounds.values())

    def afresh() -> _KeptPast:
        return _KeptPast(rounds, Past(rounds))

    def moved(earlier: Resumed[_KeptPast]) -> _KeptPast:
        return earlier.value if earlier.value.rounds == rounds else afresh()

    found = history.resumed("past", afresh, moved, None)
    return WhatIf(history.state, moved(found).past if found else None)


def caveats(what_if: WhatIf) -> Iterator[Note]:
    state = what_if.state
    if waiting := [name for name, default in state.defaults.items() if default.pending]:
        yield Caveat(f"The loss of {', '.join(waiting)} is not yet realised, so what it will take still counts.")
    own = {state.currency(service) for service in state.rulebook.services}
    for currency, day in sorted(what_if.stale.items()):
        if currency in own:
            yield Caveat(f"The rate for {currency} is of {day}, and is used wherever one is needed.")


def spent(what_if: WhatIf, defaulter: str, service: str) -> list[Share] | Note:
    """Every share when a loss has no end, or why that cannot be worked out."""
    try:
        return what_if.run({defaulter: {service: BOUNDLESS}}).shares
    except Refusal as refusal:
        return Note(f"{service} is left out: {refusal.message}.")
