"""What the views of hypothetical losses share."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger import History, Refusal
from ledger.commands import Realise
from ledger.events import Event
from ledger.events.defaults import LayerApplied
from ledger.money import show
from ledger.records.fund import State
from ledger.records.rounds import Round, Share
from ledger.rules.deciding import Occasion, after, decide
from ledger.rules.defaults.proceeds import spare_proceeds
from ledger.rules.defaults.realise import still_open
from ledger.rules.waterfall.past import Past
from ledger.rules.waterfall.what_if import BOUNDLESS, WhatIf
from ledger.store.waypoints import Resumed
from projections.declaration import Caveat, Note


class _KeptPast(NamedTuple):
    rounds: list[Round]
    past: Past


def what_if_in(history: History) -> WhatIf:
    """A server adds up the earlier rounds once, and keeps that for as long as they stay as they are."""
    if events := _true_up_due(history.state):
        return WhatIf(after(history.state, events))
    rounds = list(history.state.rounds.values())

    def afresh() -> _KeptPast:
        return _KeptPast(rounds, Past(rounds))

    def moved(earlier: Resumed[_KeptPast]) -> _KeptPast:
        return earlier.value if earlier.value.rounds == rounds else afresh()

    found = history.resumed("past", afresh, moved, None)
    return WhatIf(history.state, moved(found).past if found else None)


def _true_up_due(state: State) -> list[Event]:
    """What the `realise` of a new default would first change for the open ones, if no figure waits for it."""
    is_waiting = any(default.pending for default in state.defaults.values())
    if is_waiting or any(loss.unallocated for loss in state.non_default_losses.values()) or not still_open(state):
        return []
    try:
        events = decide(state, Realise(), Occasion("what-if"))
    except Refusal:  # for an old price or rate, with which no new default could be realised either
        return []
    return events if any(isinstance(event, LayerApplied) for event in events) else []


def caveats(what_if: WhatIf, state: State) -> Iterator[Note]:
    """`state` is the book's own."""
    if what_if.state is not state:
        yield Caveat("The next realise will change who bears an earlier default. These figures start from that.")
    if waiting := [name for name, default in state.defaults.items() if default.pending]:
        yield Caveat(f"The loss of {', '.join(waiting)} is not yet realised, so what it will take still counts.")
    if uncalled := [name for name, default in state.defaults.items() if any(default.uncalled.values())]:
        yield Caveat(
            f"The calls for {', '.join(uncalled)} are not yet made, and count as they are now allocated. "
            "The call will go by the requirements, caps and survivors of its day."
        )
    for currency, amount in spare_proceeds(state).items():
        yield Note(f"Insurance proceeds of {show(amount, currency)} are spare, and would also reach a new default.")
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
