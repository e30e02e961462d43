"""Pairs of journals that say the same thing in two ways, and must end with the same shares."""

from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal

from ledger.derived.calls import requested
from tests.properties.crossings import shares
from tests.properties.desk import RATES, Desk
from tests.properties.invariants import rounding, sums


def shares_after(rulebook, rows, compared=shares):
    """None if the book refuses the rows."""
    with Desk(rulebook) as desk:
        return compared(desk) if desk.record(*rows) else None


def assert_alike(ours, theirs, rows, how, margin=0):
    apart = max((abs(ours[key] - theirs[key]) for key in {*ours, *theirs}), default=0)
    assert apart <= margin, f"{how}, {theirs - ours} came and {ours - theirs} went: {rows}"


def an_estimate_changes_nothing_in_the_end(desk, random):
    """The same history, with another figure realised just before one of its losses is."""
    rows = desk.rows
    places = [
        n for n, row in enumerate(rows[1:], 1) if (rows[n - 1]["command"], row["command"]) == ("record-loss", "realise")
    ]
    if not places or desk.rulebook == "lch":  # there a higher figure is a new certificate, on the balances of its day
        return
    place = random.choice(places)
    final = rows[place - 1]
    amount = (Decimal(final["amount"]) * random.randint(0, 200) / 100).quantize(Decimal("0.01"))
    earlier = [row for row in desk.taken("record-loss", member=final["member"]) if row["at"] < final["at"]]
    # A fall below a figure that has been realised cancels calls and may lift fences, and that is final.
    amount += max((Decimal(row["amount"]) for row in earlier), default=0)
    estimate = [
        final | {"ref": "estimate", "amount": str(amount)},
        {"at": final["at"], "ref": "first", "command": "realise"},
    ]
    with Desk(desk.rulebook) as other:
        assert other.record(*rows[: place - 1])
        called = _requested(other) + _unpaid_behind_haircuts(other)
        # So is the cut of a later default's call under a cap, and a set-off that pays one and so repays a haircut.
        is_alike = other.record(*estimate) and _requested(other) + _unpaid_behind_haircuts(other) >= called
        if is_alike and other.record(final, rows[place]):
            compared = _net_of_proceeds if _has_proceeds_in_hand_and_late(other) else shares
            plain = shares_after(desk.rulebook, rows[: place + 1], compared)
            margin = 0 if compared is shares else rounding(other)  # late proceeds are converted once more
            assert_alike(plain, compared(other), estimate[0], "after an estimate", margin)


def _has_proceeds_in_hand_and_late(desk):
    """An estimate may then decide which of the two a default uses, but not who bears its loss."""
    defaults = desk.history.state.defaults.values()
    is_late = any(each.recovered.from_insurer for default in defaults for each in default.instalments)
    return is_late and bool(desk.view("waterfall", layer="insurance"))


def _net_of_proceeds(desk):
    keys = ("defaulter", "service", "layer", "party")
    borne = sums((row for row in desk.view("waterfall") if row.party != "INSURER"), *keys)
    return borne - sums(desk.view("recoveries"), *keys)


def _unpaid_behind_haircuts(desk):
    if not desk.taken("distribute-gains", "terminate"):
        return Counter()
    return sums(desk.view("obligations", kind="guarantee"), "reference", column="outstanding")


def _requested(desk):
    calls = requested(desk.history.state).items()
    return Counter({(key, party): amount for key, amounts in calls for party, amount in amounts.items()})


def the_order_of_realising_decides_nothing(story):
    """Two more members default, on one day or two. The later one is realised first, and then both together."""
    desk = story.desk
    if desk.rulebook == "lch" or len(story.survivors()) < 2:  # a certificate is final
        return
    rows = [*desk.rows, story.row("realise")]
    figures = []
    for name in story.random.sample(story.survivors(), 2):
        story.now += timedelta(days=story.random.choice([0, 0, 1, 3]))
        rows.append(story.row("declare-default", member=name))
        figures.append([_loss(story, name, service) for service in story.members[name]])
    currencies = sorted(set(story.currency.values()) - {"EUR"})
    rows += [story.row("set-rate", currency=currency, rate=RATES[currency]) for currency in currencies]
    first, second = figures
    realise = {"command": "realise"}
    together = shares_after(desk.rulebook, _followed_by(rows, *first, *second, realise))
    backwards = _followed_by(rows, *second, realise, *first, realise)
    if together is not None and (found := shares_after(desk.rulebook, backwards)) is not None:
        assert_alike(together, found, backwards[len(desk.rows) :], "realised backwards")


def _loss(story, name, service):
    amount = story.part(story.depth(service) + story.size(service), 0, 150)
    return {"command": "record-loss", "member": name, "service": service, "amount": str(amount)}


def _followed_by(rows, *more):
    last = datetime.fromisoformat(rows[-1]["at"])
    times = ((last + timedelta(seconds=n)).isoformat() for n in range(1, len(more) + 1))
    return [*rows, *(row | {"at": at, "ref": at} for row, at in zip(more, times, strict=True))]


def money_ranks_the_same_whether_or_not_it_was_requested(story):
    """Two more members default, and after each the survivors pay all that they lack. Then the second loss rises.

    Only nasdaq's request has no other effect. Beside an unpaid cash call, it decides which of the two a payment meets.
    """
    if story.desk.rulebook != "nasdaq" or len(story.survivors(service := story.services[0])) < 3:
        return
    if any(call.outstanding for call in story.desk.view("obligations", kind="cash-call")):
        return
    with Desk("nasdaq") as asked:
        assert asked.record(*story.desk.rows)
        requests = []
        for name in story.random.sample(story.survivors(service), 2):
            asked.then("declare-default", member=name)
            asked.then(**_loss(story, name, service))
            if asked.then("realise") and asked.then("request-replenishment", service=service):
                requests.append(asked.rows[-1])
            for row in asked.view("balances", service=service, tranche="contribution"):
                if row.required > row.held and not asked.view("defaults", defaulter=row.party):
                    asked.then("contribute", member=row.party, service=service, amount=str(row.required - row.held))
        asked.then("record-loss", member=name, service=service, amount="900000000000")
        if asked.then("realise"):
            unasked = shares_after("nasdaq", [row for row in asked.rows if row not in requests])
            assert_alike(shares(asked), unasked, asked.rows[len(story.desk.rows) :], "without the requests")


def a_missing_margin_is_refused_or_decides_nothing(desk, random):
    """One of a default's margin requirements is left out, where another is given."""
    given = [row for row in desk.taken("record-loss") if "margin" in row]
    several = [row for row in given if any(_is_beside(row, other) for other in given)]
    if several:
        chosen = random.choice(several)
        without = {name: value for name, value in chosen.items() if name != "margin"}
        found = shares_after(desk.rulebook, [without if row is chosen else row for row in desk.rows])
        if found is not None:
            assert_alike(shares(desk), found, without, "without a margin")


def _is_beside(loss, other):
    return loss["member"] == other["member"] and loss["service"] != other["service"]
