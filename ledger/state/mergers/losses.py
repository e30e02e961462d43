"""A merger's effect on who bears old losses, and so on who shares in their revisions and recoveries."""

from dataclasses import replace

from ledger.keys import AccountKey, account_key
from ledger.records.defaults import AtDeclaration, CallRequest, Default, Table
from ledger.records.fund import State
from ledger.records.other_losses import LossBearer, NonDefaultLoss
from ledger.records.positions import Stake
from ledger.records.rounds import Round, added_up
from ledger.state.mergers.merger import Merger, summed


def merge(state: State, merger: Merger) -> None:
    state.rounds = {id: _round(round, merger) for id, round in state.rounds.items()}
    for default in state.defaults.values():
        _default(default, merger)
    for settlement in state.settlements.values():
        settlement.flows = merger.by_party(settlement.flows, summed)
        settlement.terminations = merger.by_party(settlement.terminations)
    for loss in state.non_default_losses.values():
        _non_default_loss(loss, merger)
    for bank in state.failed_banks.values():
        bank.missed = merger.by_party(bank.missed)
        bank.returned = merger.by_party(bank.returned)


def _round(round: Round, merger: Merger) -> Round:
    shares = added_up(replace(share, party=merger.name(share.party)) for share in round.shares)
    position = round.position
    stakes = merger.by_account(position.stakes, _one_stake)
    position = replace(
        position,
        stakes={key: stake._replace(party=merger.name(stake.party)) for key, stake in sorted(stakes.items())},
        drawn=merger.by_account(position.drawn, summed),
        replenished=[call._replace(party=merger.name(call.party)) for call in position.replenished],
        pledges=merger.by_party(position.pledges),
    )
    return replace(round, position=position, shares=shares)


def _one_stake(new: Stake, old: Stake) -> Stake:
    return new._replace(
        usable=new.usable + old.usable,
        haircut=new.haircut + old.haircut,
        required=new.required + old.required,
        lots=summed(new.lots, old.lots),
        has_contributed=new.has_contributed or old.has_contributed,
        paid_behind=summed(new.paid_behind, old.paid_behind),
        assets=summed(new.assets, old.assets),
        assets_worth=summed(new.assets_worth, old.assets_worth),
        overpaid=new.overpaid + old.overpaid,
        fell_short=new.fell_short + old.fell_short,
    )


def _default(default: Default, merger: Merger) -> None:
    """Of two auction priorities the successor's holds, and a bid complies only if both did."""
    default.stakes = merger.by_account(
        default.stakes, lambda a, b: AtDeclaration(a.held + b.held, a.required + b.required)
    )
    default.drawn = merger.by_account(default.drawn, summed)
    default.ranks = {service: merger.by_party(own, lambda new, _: new) for service, own in default.ranks.items()}
    default.uncalled = merger.within(default.uncalled)
    default.met_uncalled = merger.within(default.met_uncalled)
    default.written_off = merger.within(default.written_off)
    default.bridged = merger.within(default.bridged)
    default.returned = _table(default.returned, merger)
    default.returned_before = _table(default.returned_before, merger)
    default.assigned = _table(default.assigned, merger)
    default.cash_calls = _table(default.cash_calls, merger)
    default.requests = {
        service: [
            CallRequest(each.day, merger.by_party(each.requirements), merger.by_party(each.amounts)) for each in own
        ]
        for service, own in default.requests.items()
    }
    for instalment in default.instalments:
        instalment.assigned.update({s: sorted(set(map(merger.name, own))) for s, own in instalment.assigned.items()})
    for auction in default.auctions.held.values():
        failed = set(map(merger.name, auction.failed()))
        auction.providers = merger.by_party(auction.providers)
        bids = merger.by_party(auction.bids, lambda new, _: new)
        auction.bids = {party: bid._replace(compliant=party not in failed) for party, bid in bids.items()}


def _table(table: Table, merger: Merger) -> Table:
    return {service: merger.within(layers) for service, layers in table.items()}


def _non_default_loss(loss: NonDefaultLoss, merger: Merger) -> None:
    loss.weights = merger.by_party(loss.weights)
    bearers: dict[AccountKey, LossBearer] = {}
    for each in loss.bearers:
        empty = LossBearer(each.layer, merger.name(each.party), each.service, each.clause)
        bearers.setdefault(account_key(empty.party, each.service, each.layer), empty).add(each)
    loss.bearers = list(bearers.values())
