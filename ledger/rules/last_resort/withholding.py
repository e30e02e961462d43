"""The conditions that all tools of last resort share, and how what they raise enters the waterfall."""

from collections.abc import Iterator

from ledger.commands.last_resort import OnDefault
from ledger.events import Event
from ledger.keys import ByParty, ServiceName
from ledger.records.defaults import Default
from ledger.records.fund import State
from ledger.refusals import Refusal
from ledger.revising import revised
from ledger.rulebook.concepts import Source
from ledger.rulebook.layers import BaseLayer
from ledger.rules.deciding import Occasion
from ledger.rules.defaults.netting import DefaultInService
from ledger.rules.defaults.rerun import RoundsAgain
from ledger.rules.defaults.true_up import true_up
from ledger.rules.lookups import one_of, participant, provided, realised_default
from ledger.rules.waterfall.today import Today


def exhausted(state: State, command: OnDefault, clause: str) -> Default:
    """The default, once the waterfall is up to date and all its calls have been made."""
    default = realised_default(state, command.member, clause)
    participant(state, command.member, command.service)
    if waiting := [name for name, each in state.defaults.items() if each.pending]:
        raise Refusal(
            "figures-are-not-realised", f"the figures of {one_of(waiting)} have changed; realise first", clause=clause
        )
    if default.uncalled.get(command.service):
        message = f"guarantees or assessments in {command.service} have not been called; call-guarantee comes first"
        raise Refusal("calls-are-not-made", message, clause=clause)
    return default


def no_loss_left(command: OnDefault, clause: str) -> Refusal:
    message = f"the waterfall covers the loss of {command.member} in {command.service}, so there is nothing to raise"
    return Refusal("no-loss-is-left", message, clause=clause)


def backstop(state: State, tool: Source) -> BaseLayer:
    """The layer in which what a tool raises is borne."""
    return provided(state, state.rulebook.fed_by(tool), f"a {tool} layer")[0]


def withhold(
    state: State,
    occasion: Occasion,
    loss: DefaultInService,
    layer: BaseLayer,
    amounts: ByParty[int],
    bridged: ByParty[int] | None = None,
    *,
    owed_back: bool = False,
) -> Iterator[Event]:
    """Make `amounts` all that is withheld in `layer`, and post the difference.

    The difference is settled with that day's margin, unless it is `owed_back`. That is not set off against
    unpaid assessments, since each set-off would repay a further part of the haircut.
    """
    rerun = RoundsAgain(state, [loss.defaulter])
    case = rerun.cases[loss.defaulter]
    case.backstops.setdefault(loss.service, {})[layer.name] = amounts
    if bridged is not None:
        case.bridged[loss.service] = bridged
    outcome = rerun.run(Today.in_last_resort(state))
    if not owed_back:
        key = (loss.defaulter, loss.service, layer.name)
        used = sum(share.amount for share in outcome.shares if (share.defaulter, share.service, share.layer) == key)
        check_all_is_needed(state, layer, sum(amounts.values()) - used)
    adjusted = {} if owed_back else dict.fromkeys(settled_with_margin(state, loss.service), layer.name)
    return true_up(state, occasion, rerun.rounds, rerun.cases, outcome, adjusted=adjusted, set_off=not owed_back)


@revised
def settled_with_margin(state: State, service: ServiceName) -> list[ServiceName]:
    """The day's margin is that of one service. What the same run gives back in another is owed as a refund."""
    return [service]


@revised
def check_all_is_needed(state: State, layer: BaseLayer, unused: int) -> None:
    """Money that has come in since the last realisation ranks before anything that is withheld."""
    if unused > 0:
        message = "money has come in that reaches this loss first; realise first"
        raise Refusal("figures-are-not-realised", message, clause=layer.clause)
