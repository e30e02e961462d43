"""Defaults from before the book began.

Each is a default like any other, with one round that holds its shares. So recoveries, caps and the fund amount read
them as they read the book's own. These rounds come first, in the order declared, and are never run again.
"""

from dataclasses import replace

from ledger.derived.positions import capture
from ledger.events.defaults import Debit
from ledger.events.opening import DefaultBroughtForward, OldSharePassed, ShareBroughtForward
from ledger.instants import instant
from ledger.keys import UNFENCED, AccountKey, ByAccount, Party, account_key
from ledger.records.defaults import CallRequest, Default, Loss, add_to
from ledger.records.fund import State
from ledger.records.positions import Stake
from ledger.records.rounds import Draw, Round, Share, added_up, drawn_by
from ledger.rulebook.layers import HOUSE_PAYMENT
from ledger.state.evolution import evolves
from ledger.state.opening import round_of, settle_demands
from ledger.values import CONTRIBUTION, HOUSE


@evolves(DefaultBroughtForward)
def _default(state: State, event: DefaultBroughtForward) -> None:
    name = event.defaulter
    now = capture(state)
    stakes = {key: _as_required(stake) for key, stake in now.stakes.items()}
    # The policy that the house enters has what is left of its limit, so no old default counts against it.
    position = replace(now, day=event.declared, stakes=stakes, policy=None, other_losses={}, simultaneous=[])
    answered = {service: [*state.rounds][count - 1] for service, count in state.top_ups.items() if count}
    declared = instant(event.declared, state.rulebook.zone)
    state.defaults[name] = Default(name, declared, event.declared, brought_forward=True)
    state.rounds[round_of(name)] = Round(round_of(name), position, [name], brought_forward=True)
    state.defaults = dict(sorted(state.defaults.items(), key=lambda item: item[1].day))
    state.rounds = {round_of(each): state.rounds[round_of(each)] for each in state.defaults}
    state.top_ups |= {service: [*state.rounds].index(id) + 1 for service, id in answered.items()}


def _as_required(stake: Stake) -> Stake:
    """Unless its share says otherwise, a party is taken to have held just its requirement."""
    return stake._replace(usable=stake.required, haircut=0, lots={})


@evolves(ShareBroughtForward)
def _share(state: State, event: ShareBroughtForward) -> None:
    _note_in_default(state, event)
    _note_in_round(state, event)
    _line_up_rounds(state)
    if debit := event.debit:
        if account := state.accounts.get(account_key(event.party, debit.service, debit.tranche)):
            account.has_contributed = True
        fencing = state.rulebook.fencing
        if fencing and debit.tranche in fencing.window_opened_by:
            state.opening.capital_drawn.setdefault(debit.service, []).append(event.taken)
    for account in state.accounts.values():  # the share may have opened an interim period
        if account.tranche == CONTRIBUTION:
            settle_demands(state, account)


def _note_in_default(state: State, event: ShareBroughtForward) -> None:
    default = state.defaults[event.defaulter]
    service = event.service
    default.losses[service] = Loss(default.losses.get(service, Loss(0)).amount + event.borne)
    if state.rulebook.recovery.repays(event.layer) and event.borne > event.amount:
        add_to(default.returned, service, event.layer, event.party, event.borne - event.amount)
        add_to(default.returned_before, service, event.layer, event.party, event.borne - event.amount)
    if event.assigned:
        add_to(default.assigned, service, event.layer, event.party, event.amount)
    if event.layer in state.rulebook.layer_names(lambda traits: traits.is_guarantee):
        default.requests.setdefault(service, []).append(CallRequest(event.taken, {}, {event.party: event.borne}))


def _note_in_round(state: State, event: ShareBroughtForward) -> None:
    round = state.rounds[round_of(event.defaulter)]
    debit = event.debit
    draws = (Draw(debit.service, debit.tranche, UNFENCED, debit.amount),) if debit else ()
    share = Share(event.defaulter, event.service, event.layer, event.party, event.borne, draws)
    key = account_key(event.party, debit.service, debit.tranche) if debit else account_key(event.party, event.service)
    position = replace(round.position, stakes=round.position.stakes | _stake_then(round, key, event))
    if debit and debit.tranche == CONTRIBUTION:
        position.day = max(position.day, event.taken)
    state.rounds[round.id] = replace(round, position=position, shares=added_up([*round.shares, share]))


def _stake_then(round: Round, key: AccountKey, event: ShareBroughtForward) -> ByAccount[Stake]:
    """The party's account as the share describes it. A former member has none in the book."""
    if (stake := round.position.stakes.get(key)) is None:
        if (debit := event.debit) is None:
            return {}
        stake = _empty_stake(event.party, debit)
    if event.required is not None:
        stake = _as_required(stake._replace(required=event.required))
    return {key: stake if event.held is None else stake._replace(usable=event.held)}


def _empty_stake(party: Party, debit: Debit) -> Stake:
    return Stake(
        party=party,
        service=debit.service,
        tranche=debit.tranche,
        currency=debit.currency,
        usable=0,
        haircut=0,
        required=0,
        lots={},
        liable_before=None,
        has_contributed=True,
        is_released=False,
        paid_behind={},
    )


def _line_up_rounds(state: State) -> None:
    """Shares come in any order. Each round finds what those before it took, and every account that they found."""
    earlier: list[Share] = []
    stakes: ByAccount[Stake] = {}
    for round in list(state.rounds.values()):
        stakes = stakes | round.position.stakes
        position = replace(round.position, stakes=stakes, drawn=drawn_by(earlier))
        state.rounds[round.id] = replace(round, position=position)
        earlier += round.shares


@evolves(OldSharePassed)
def _passed(state: State, event: OldSharePassed) -> None:
    round = state.rounds[round_of(event.defaulter)]
    given_up = Share(event.defaulter, event.service, event.layer, event.party, -event.amount)
    taken_on = Share(event.defaulter, event.service, HOUSE_PAYMENT, HOUSE, event.amount)
    state.rounds[round.id] = replace(round, shares=added_up([*round.shares, given_up, taken_on]))
