"""The house's own money: prefunded tranches, and what it bears for its own account."""

from datetime import timedelta

from ledger.money import show, to_minor
from ledger.rulebook.layers import HouseLayer, OwnAccountLayer
from ledger.rules.waterfall.claims import Claim, by_service
from ledger.rules.waterfall.run import Run, applies
from ledger.state.accounts import account_key
from ledger.values import HOUSE


@applies(HouseLayer)
def _tranche(run: Run, layer: HouseLayer, claims: list[Claim]) -> None:
    shared = run.rulebook.tranches[layer.tranche].currency is not None
    for group in [claims] if shared else by_service(claims):
        key = account_key(HOUSE, "" if shared else group[0].service, layer.tranche)
        if not (available := run.available(key, layer)):
            continue
        currency = run.stakes[key].currency
        limits = {f"available in {layer.tranche}": available, **_caps(run, layer, key, group[0])}
        inputs = {label: show(amount, currency) for label, amount in limits.items()}
        inputs |= run.rivals(group, by="markets" if shared else "loss")
        method = "The least of the loss, what is available and any cap."
        if len(group) > 1:
            method += " Services share by their requirements and pass on an excess; defaults share by remaining loss."
        run.pay_from(key, layer, run.by_loss(min(limits.values()), currency, group, markets=shared), method, inputs)


def _caps(run: Run, layer: HouseLayer, key: str, claim: Claim) -> dict[str, int]:
    stake, day, caps = run.stakes[key], claim.case.default.day, {}
    for label, cap, days in (("day", layer.cap_per_day, 1), ("window", layer.cap_per_window, layer.window_days)):
        if cap is None:
            continue
        uses = [
            (run.defaults[share.defaulter].day, draw.amount)
            for share in run.earlier(layer)
            for draw in share.draws
            if draw.service == stake.service
        ]
        # A default realised late must also fit the windows of those declared after it.
        length = timedelta(days=days)
        ends = {day} | {when for when, _ in uses if day < when < day + length}
        used = max(sum(amount for when, amount in uses if end - length < when <= end) for end in ends)
        caps[f"left of the cap for the {label}"] = max(0, to_minor(cap, stake.currency) - used)
    return caps


@applies(OwnAccountLayer)
def _own_account(run: Run, layer: OwnAccountLayer, claims: list[Claim]) -> None:
    if layer.cap_per_default is None:
        for claim in claims:
            run.note(layer, claim, "The house bears all that is left.", {}, results={HOUSE: claim.open})
            run.bear(claim, layer.name, HOUSE, claim.open)
        return
    currency = claims[0].currency
    used = sum(share.amount for share in run.earlier(layer) if share.defaulter == claims[0].defaulter)
    left = max(0, to_minor(layer.cap_per_default, currency) - used)
    inputs = {"left of the cap for this default": show(left, currency), **run.rivals(claims, by="loss")}
    for claim, _, covered in run.by_loss(left, currency, claims):
        run.note(layer, claim, "The lesser of the loss and the cap.", inputs, results={HOUSE: covered})
        run.bear(claim, layer.name, HOUSE, covered)
