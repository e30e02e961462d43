"""Seeded runs of treasury commands in any order: each is refused by name or leaves a sound book."""

import os
from contextlib import suppress
from datetime import datetime, timedelta
from random import Random

import pytest

from ledger import Book, Refusal, parse_row
from ledger.store import packing
from projections import view
from projections.agreement import trial_balance_of

VIEWS = "status balances collateral obligations exits interest fund-size capital calendar eligible realised-assets"
SEEDS = int(os.environ.get("DFL_SEEDS", "1"))


def commands(random, state):
    services = state.rulebook.markets[:2]
    member = random.choice("ABCDE")
    service = random.choice(services)
    amount = f"{random.randrange(1, 2 * 10**9) / 100:.2f}"
    own = {"member": member, "service": service}
    asset = random.choice(["BOND", "USD", "LC"])
    target = {"target": random.choice([*state.releases, "none"])}
    yield from [("admit", own), ("contribute", {**own, "amount": amount})] * 2
    yield from [("deposit-asset", {**own, "asset": asset, "amount": amount})] * 3
    yield from [("record-margin", {**own, "amount": amount, "volume": "7"})] * 2
    yield "record-exposure", {**own, "amount": amount, "scenario": random.choice("xy")}
    yield "calculate-requirements", {"service": service, "additional": random.random() < 0.3}
    yield "require", {**own, "amount": amount}
    yield "request-release", {**own, "amount": str(random.randrange(1, 10**6)), "asset": random.choice([asset, ""])}
    yield from [("approve-release", target), ("settle-release", target)]
    yield "list-asset", {"asset": asset, "haircut": str(random.randrange(50))}
    yield "delist-asset", {"asset": asset}
    yield from ((verb, {"service": service}) for verb in ("call-deficit", "request-replenishment", "call-guarantee"))
    yield from [("repay-contribution", own), ("redeem-assets", own), ("accrue-interest", {})]
    yield "retain-contribution", {**own, "amount": random.choice([amount, "0"])}
    yield "postpone-adjustment", {"service": service, "due": str(state.today + timedelta(20))}
    if member in "AB":
        yield from ((verb, {"member": member}) for verb in ("notify-exit", "confirm-exit", "reject-exit"))
    if member in "BC" and random.random() < 0.3:
        yield "declare-default", {"member": member}
    for name in state.defaults:
        yield from [("record-loss", {**own, "member": name, "amount": str(random.randrange(10**8))}), ("realise", {})]


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("rulebook", ["nasdaq", "nasdaq-2012", "oslo", "lch", "ice"])
def test_any_order_leaves_a_sound_book(tmp_path, rulebook, seed):
    random = Random(f"{rulebook} {seed}")
    now = datetime.fromisoformat("2012-01-09T09:00+00:00")
    settings = {"rates.max_age_days": 999, "collateral.max_price_age_days": 999, "sizing.margin_percent": 10}

    def give(verb, at=None, **fields):
        with suppress(Refusal):
            row = parse_row({"command": verb, "at": at or now, "ref": f"r{random.random()}", **fields}, book.zone)
            book.record_all([row], actor="test", restate=True)

    with Book.create(tmp_path / "book.db", rulebook, settings=settings) as book:
        currency = book.history().state.currency(book.history().rulebook.markets[0])
        for each, rate in {"SEK": "8.87", "NOK": "7.63", "USD": "1.27"}.items():
            give("set-rate", currency=each, rate=rate)
        give("list-asset", asset="BOND", asset_class="agency", currency="USD", haircut="7.5", per="100")
        give("list-asset", asset="LC", asset_class="guarantee", currency=currency, haircut="0")
        give("list-asset", asset="USD", haircut="3")
        give("set-price", asset="BOND", price="101.37")
        give("set-interest-rate", rate="1.09")
        for _ in range(15):
            state = book.history(now).state
            for verb, fields in (random.choice(list(commands(random, state))) for _ in range(12)):
                now += timedelta(hours=random.randrange(40))
                give(verb, **fields)
            give("set-price", now - timedelta(days=3), asset="BOND", price=str(random.randrange(60, 140)))
        history = book.history(now)
        assert history.entry > 40
        assert trial_balance_of(history)[1] == []
        assert all(a.cash >= 0 and all(n > 0 for n in a.assets.values()) for a in history.state.accounts.values())
        assert all(0 <= row.outstanding <= row.amount for row in view("obligations", history).rows)
        for name in VIEWS.split():
            assert view(name, history).entry == history.entry
        assert packing.unpack(packing.pack(history.state)) == history.state
