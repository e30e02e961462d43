"""The opening position of a house whose earlier books are a book of ours: what its treasurer would read off them."""

from collections import Counter
from dataclasses import replace
from itertools import takewhile

from ledger.derived.deadlines import current_obligations
from ledger.derived.interim import fenced_lots
from ledger.keys import account_key
from ledger.money import pro_rata, spread, to_decimal
from ledger.records.rounds import drawn_by
from ledger.values import CONTRIBUTION, HOUSE, INSURER


def position_of(state):
    """Rows without a time, in the order of the workbook's sheets."""
    parts = (_scene, _members, _holdings, _shares, _obligations, _fences)
    rows = (row for part in parts for row in part(state))
    return [{name: str(value) for name, value in row.items() if value not in (None, "")} for row in rows]


def _scene(state):
    for currency, rate in state.rates.items():
        yield {"command": "set-rate", "currency": currency, "rate": rate.per_euro}
    currency = state.currency(state.rulebook.markets[0])
    if policy := state.policy:
        shares = (share for each in state.rounds.values() if each.position.policy == policy for share in each.shares)
        left = policy.limit - sum(share.amount for share in shares if share.party == INSURER)
        sums = {"amount": to_decimal(left, currency), "attachment": to_decimal(policy.attachment, currency)}
        yield {"command": "insure", **sums}


def _members(state):
    accounts = [account for account in state.accounts.values() if account.tranche == CONTRIBUTION]
    for account in sorted(accounts, key=lambda account: account.service not in state.rulebook.markets):
        member = state.members.get(account.party)
        yield {
            **_about("bring-forward-member", account),
            "required": to_decimal(account.required, account.currency),
            "notified": to_decimal(account.notified, account.currency),
            "admitted": member and member.admitted.get(account.service),
            "category": member and member.category,
        }
    for party, amount in state.pledges.items():
        yield {"command": "pledge", "member": party, "amount": to_decimal(amount, "GBP")}


def _holdings(state):
    for account in state.accounts.values():
        is_capital = account.party == HOUSE and account.tranche != CONTRIBUTION
        yield {
            **_about("bring-forward", account),
            "amount": to_decimal(account.cash, account.currency),
            "required": to_decimal(account.required, account.currency) if is_capital else None,
        }


def _shares(state):
    for name, default in state.defaults.items():
        got_back = {}
        for each in (each for each in state.rounds.values() if name in each.defaulters):
            for share in (share for share in each.shares if share.defaulter == name):
                back = default.returned.get(share.service, {}).get(share.layer, {}).get(share.party, 0)
                back = min(share.amount, back - got_back.get(share.key, 0))
                got_back[share.key] = got_back.get(share.key, 0) + back
                yield from _share_by_account(state, default, _as_found(state, each, name), share, back)


def _as_found(state, round, defaulter):
    """The round's position, less what the defaults before this one took in the same round."""
    earlier = list(takewhile(lambda name: name != defaulter, state.defaults))
    stakes = dict(round.position.stakes)
    for key, taken in drawn_by(share for share in round.shares if share.defaulter in earlier).items():
        stakes[key] = stakes[key]._replace(usable=max(0, stakes[key].usable - sum(taken.values())))
    return replace(round.position, stakes=stakes)


def _share_by_account(state, default, position, share, back):
    currency = state.currency(share.service)
    is_repaid = any(share.layer in level for level in state.rulebook.recovery.order)
    drawn = {}
    for draw in share.draws if share.party != INSURER else ():
        key = account_key(share.party, draw.service, draw.tranche)
        drawn[key] = drawn.get(key, 0) + draw.amount
    borne = pro_rata(share.amount, drawn) if drawn else {account_key(share.party, share.service): share.amount}
    left = spread(share.amount - back if is_repaid else 0, borne, borne)
    requests = [each for each in default.requests.get(share.service, ()) if share.party in each.amounts and not drawn]
    for key, amount in borne.items():
        stake = position.stakes.get(key)
        yield {
            "command": "bring-forward-share",
            "member": share.party,
            "service": share.service,
            "defaulter": default.defaulter,
            "declared": default.day,
            "layer": share.layer,
            "amount": to_decimal(left.get(key, 0), currency),
            "borne": to_decimal(amount, currency),
            "taken": requests[0].day if requests else position.day,
            "source": stake.service if drawn else None,
            "drawn": to_decimal(drawn[key], stake.currency) if drawn else None,
            "required": stake and to_decimal(stake.required, stake.currency),
            "held": stake and to_decimal(stake.usable, stake.currency),
            "assigned": share.party in default.assigned.get(share.service, {}).get(share.layer, {}),
        }


def _obligations(state):
    owed = (each for each in current_obligations(state) if each.amount)
    for each in sorted(owed, key=lambda each: each.kind == "contribution"):
        yield {
            **_about("bring-forward-obligation", each),
            "kind": each.kind,
            "amount": to_decimal(each.outstanding, each.currency),
            "paid": to_decimal(each.paid, each.currency),
            "raised": each.raised,
            "due": each.due,
            "defaulter": each.cause,
        }


def _fences(state):
    for account in state.accounts.values():
        for fence, amount in (+Counter(fenced_lots(state, account))).items():
            kind, _, cause = fence.partition(":")
            yield {
                **_about("bring-forward-fence", account),
                "amount": to_decimal(amount, account.currency),
                "defaulter": cause if kind == "period" else next(reversed(state.defaults)),
            }


def _about(command, place):
    tranche = place.tranche if place.party == HOUSE and place.tranche != CONTRIBUTION else None
    return {"command": command, "member": place.party, "service": place.service, "tranche": tranche}
