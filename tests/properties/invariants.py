"""What must hold of every book, whatever was recorded. Each check reads only views and the rows that were taken."""

from collections import Counter
from datetime import date
from decimal import Decimal

from projections.agreement import trial_balance_of
from tests.properties.desk import RATES

TO_HOUSE = ("guarantee", "loss-share", "clawback")
FROM_HOUSE = ("redistribution", "refund")
CALLED = ("guarantee", "assessment")
WITHHELD = ("gains-haircut", "termination")


def total(rows, column="amount"):
    return sum(
        (Decimal(row.get(column, 0)) if isinstance(row, dict) else getattr(row, column) for row in rows), Decimal(0)
    )


def sums(rows, *keys, column="amount"):
    totals = Counter()
    for row in rows:
        totals[tuple(getattr(row, key) for key in keys)] += getattr(row, column)
    return totals


def realised_losses(desk):
    recorded, realised = {}, {}
    for row in desk.rows:
        if row["command"] == "record-loss":
            recorded[row["member"], row["service"]] = Decimal(row["amount"])
        elif row["command"] == "realise":
            realised = dict(recorded)
    return Counter(realised)


def allocations_sum_to_the_loss(desk):
    borne, losses = sums(desk.view("waterfall"), "defaulter", "service"), realised_losses(desk)
    assert borne == losses, f"allocated {borne - losses} too much and {losses - borne} too little"


def nothing_is_negative(desk):
    for row in desk.view("balances"):
        assert 0 <= row.ring_fenced <= row.held and row.required >= 0, row
    for row in desk.view("obligations"):
        assert 0 <= row.outstanding <= row.amount, row
    for row in desk.view("waterfall") + desk.view("recoveries") + desk.view("non-default-losses"):
        assert row.amount >= 0, row


def nobody_gets_back_more_than_they_bore(desk):
    borne = sums(desk.view("waterfall"), "defaulter", "service", "layer", "party")
    for row in desk.view("recoveries"):
        if row.layer != "estate" and (row.party, desk.rulebook) != ("INSURER", "lch"):  # its share is by contract
            assert row.amount + row.outstanding + (row.written_off or 0) == borne[row[:4]], (
                f"{row} bore {borne[row[:4]]}"
            )
    for row in desk.view("non-default-losses"):
        assert 0 <= row.returned <= row.amount, row


def in_euros(rows, column="amount"):
    return sum(getattr(row, column) / RATES[row.currency] for row in rows)


def paid(desk, rows, column="amount"):
    return sum(total([row], column) / RATES[row.get("currency") or desk.currencies[row["service"]]] for row in rows)


def rounding(desk):
    """A conversion may move half a cent. Within one currency nothing may be lost."""
    currencies = {row.currency for row in desk.view("balances")}
    return Decimal("0.1") if len(currencies) > 1 else Decimal("1e-9")


def recoveries_are_all_shared_out(desk):
    insured = paid(desk, desk.taken("receive-insurance"))  # if late, it is a recovery, and may pass to another default
    for names in [{name} for name in desk_defaulters(desk)] + [desk_defaulters(desk)]:
        rows = [row for row in desk.taken("recover") if row["member"] in names]
        net = paid(desk, rows) - paid(desk, rows, "costs")
        shared = in_euros(row for row in desk.view("recoveries") if row.defaulter in names)
        assert -rounding(desk) <= shared - net <= insured + rounding(desk), f"{names}: {net} came in, {shared} went out"


def each_members_money_adds_up(desk):
    """What a member has paid and owes, less what it holds and is owed, is what it bore and has not got back."""
    # While figures wait for realise, so does the repayment of what stood in for an assessment that has been paid.
    waits = desk.view("defaults", status="to realise") and desk.taken("distribute-gains", "terminate")
    uncalled = waits or any(row.uncalled for row in desk.view("defaults"))
    for name in {row["member"] for row in desk.taken("admit")} if not uncalled else ():
        debts = desk.view("obligations", party=name)
        given = paid(desk, desk.taken("contribute", "pay-cash-call", member=name))
        given += in_euros(row for row in debts if row.kind in TO_HOUSE)
        given += abs(in_euros(desk.view("gains", party=name), "adjustment"))
        given += in_euros(desk.view("terminations", party=name), "discount")
        given -= in_euros(row for row in debts if row.kind in FROM_HOUSE and row.cause in desk_defaulters(desk))
        given -= in_euros(desk.view("obligations", party=name, kind="release", status="settled"))
        given -= in_euros(desk.view("balances", party=name), "held")
        bore = in_euros(row for row in desk.view("waterfall", party=name) if row.layer != "margin")
        bore -= in_euros(desk.view("recoveries", party=name))
        # A haircut stands in for assessments not yet received, which stay owed (ICE Rule 913(a)(iv)).
        unpaid = in_euros(desk.view("obligations", party=name, kind="guarantee"), "outstanding")
        slack = unpaid if desk.taken("distribute-gains", "terminate") else 0
        assert -rounding(desk) <= given - bore <= slack + rounding(desk), (
            f"{name} is out of pocket by {given}, but bore {bore}"
        )


def desk_defaulters(desk):
    return {row.defaulter for row in desk.view("defaults")}


def survivors_money_stays_in_its_service(desk):
    """nasdaq 1.9A.25(iii); nasdaq-2012 7.3; ICE 908(b) to (d), for a defaulter of one category."""
    for row in desk.view("waterfall", layer="fund") if desk.rulebook == "ice" else ():
        if row.party != "HOUSE" and len(desk.taken("admit", member=row.defaulter)) == 1:
            assert desk.taken("admit", member=row.party, service=row.service), row
    if desk.rulebook not in ("nasdaq", "nasdaq-2012"):
        return
    borne = Counter()
    for row in desk.view("waterfall"):
        if row.party not in (row.defaulter, "HOUSE") and "mutual" not in row.layer:
            assert desk.taken("admit", member=row.party, service=row.service), row
            borne[row.party, row.service] += row.amount if row.layer != "guarantee" else 0
    for row in desk.view("balances", tranche="contribution"):
        if row.party not in ("HOUSE", *desk_defaulters(desk)) and row.service != "mutual":
            own = {"party": row.party, "service": row.service}
            put_in = total(desk.taken("contribute", "pay-cash-call", member=row.party, service=row.service))
            taken_out = total(desk.view("obligations", kind="release", status="settled", **own))
            owed = desk.view("obligations", kind="loss-share", **own)  # even one that a recovery has cancelled
            refunded = total(desk.view("obligations", kind="refund", **own))
            gone = put_in - taken_out - row.held
            assert gone <= borne[row.party, row.service] + refunded, f"{row}: {gone} gone, {borne[row[:2]]} borne"
            assert owed or gone >= borne[row.party, row.service], f"{row}: {gone} gone, {borne[row[:2]]} borne"


def highest_requirement(desk, party, service):
    notified = max(Decimal(row["amount"]) for row in desk.taken("require", member=party, service=service))
    raised = desk.taken("request-replenishment", service=service, percent="130")
    return notified * (Decimal("1.3") if raised else 1)


def no_cap_is_passed(desk):
    waterfall = desk.view("waterfall")
    declared = {row.defaulter: row.declared for row in desk.view("defaults")}
    for row in waterfall:
        if row.layer in CALLED or (desk.rulebook, row.layer) == ("oslo", "fund"):  # 1.9A.28, 8.4, Rule 909, 5.2.2
            times = 2 if row.service == "fo" else 1
            assert row.amount <= times * highest_requirement(desk, row.party, row.service), row
        if row.layer == "juniorised":  # Schedule 2, 4
            baskets = max(Decimal(each["amount"]) for each in desk.taken("appoint-provider", member=row.party))
            assert row.amount <= max(
                baskets, highest_requirement(desk, row.party, row.service) / 20 + Decimal("0.005")
            ), row
    for period in desk.view("interim") if desk.rulebook == "nasdaq" else ():  # 1.9A.4, .28, .30
        assert 30 <= (period.last_day - period.start).days <= 90, period
        names, service = period.defaulters.split(", "), period.service
        shares = [row for row in desk.view("waterfall", layer="guarantee", service=service) if row.defaulter in names]
        calls = [row for row in desk.view("obligations", kind="replenishment", service=service) if row.cause in names]
        # A recovery may have met a share before it was requested. What is requested has a property of its own.
        recovered = [row for row in desk.view("recoveries", service=service) if row.defaulter in names]
        for amounts in (sums(shares, "party") - sums(recovered, "party"), sums(calls, "party")):
            for (party,), amount in amounts.items():
                assert amount <= highest_requirement(desk, party, service), (party, amount, period)
    equity = [(day_of(declared[row.defaulter]), row.amount) for row in desk.view("waterfall", layer="equity")]
    for day, _ in equity:  # oslo 5.2.1
        assert sum(amount for other, amount in equity if other == day) <= 30_000_000, equity
        assert sum(amount for other, amount in equity if 0 <= (day - other).days < 30) <= 60_000_000, equity
    for amount in sums(desk.view("waterfall", layer="capped-amount"), "defaulter").values():  # lch Rule 16(3)
        assert amount <= 20_000_000
    insured = total(desk.taken("insure")) + paid(desk, desk.taken("receive-insurance"))
    assert in_euros(desk.view("waterfall", layer="insurance")) <= insured + rounding(desk)
    for (party,), amount in sums(desk.view("waterfall", layer="other-guarantees"), "party").items():
        assert amount <= total(desk.taken("pledge", member=party)), party
    for (party, service), amount in sums([r for r in waterfall if "cash-call" in r.layer], "party", "service").items():
        calls = desk.view("obligations", kind="cash-call", party=party, service=service)
        assert amount <= total(calls) - total(calls, "outstanding"), (party, service)
    for row in desk.view("gains"):  # ICE Rule 914
        assert 0 <= row.haircut <= max(0, row.cumulative), row
    for row in desk.view("terminations"):  # ICE Rule 916
        assert 0 <= row.discount <= max(0, row.net_sum), row


def day_of(moment):
    return date.fromisoformat(moment.isoformat()[:10])


def tear_ups_make_no_contracts(desk):
    """Schedule 3, 2(i)(b)(IV): survivors take over exactly what the defaulter gives up."""
    for (name, contract), moved in sums(desk.view("tear-ups"), "defaulter", "contract", column="change").items():
        had = total(desk.taken("record-position", member=name, contract=contract), "quantity")
        assert total(desk.view("positions", party=name, contract=contract), "quantity") == had - moved, contract
    for kind in ("exchange", "netted"):
        for (contract,), net in sums(desk.view("positions", kind=kind), "contract", column="quantity").items():
            assert net == total(desk.taken("record-position", contract=contract), "quantity"), contract


def other_losses_are_all_allocated(desk):
    losses = {row["ref"]: row for row in desk.taken("record-non-default-loss")}
    for ref, row in losses.items():
        history = [row, *desk.taken("revise-non-default-loss", target=ref)]
        if rows := desk.view("non-default-losses", loss=ref):
            latest = Decimal(history[-1]["amount"]) / RATES[row["currency"]]
            # Under nasdaq an increase waits for realise, as the loss itself did (1.9A.11).
            waiting = (
                desk.book.history().state.non_default_losses[ref].unallocated / Decimal(100) / RATES[row["currency"]]
            )
            assert not waiting or history[-1]["at"] > max(each["at"] for each in desk.taken("realise")), ref
            assert abs(in_euros(rows) + waiting - latest) <= rounding(desk), (latest, rows)
            recovered = total(desk.taken("recover-non-default-loss", target=ref)) / RATES[row["currency"]]
            assert in_euros(rows, "returned") <= recovered + rounding(desk), (recovered, rows)


def postings_agree(desk):
    assert trial_balance_of(desk.book.history())[1] == []


ALWAYS = (
    allocations_sum_to_the_loss,
    nothing_is_negative,
    nobody_gets_back_more_than_they_bore,
    recoveries_are_all_shared_out,
    each_members_money_adds_up,
    survivors_money_stays_in_its_service,
    no_cap_is_passed,
    tear_ups_make_no_contracts,
    other_losses_are_all_allocated,
    postings_agree,
)


def a_full_recovery_returns_every_cent(desk):
    """It records one, so it comes last."""
    desk.then("realise")
    out = desk_defaulters(desk)
    for (name, service), waiting in sums(desk.view("recoveries"), "defaulter", "service", column="outstanding").items():
        assert not waiting or desk.then("recover", member=name, service=service, amount=str(waiting)), desk.refused[-1]
    for row in desk.view("recoveries"):
        barred = row.assigned or (row.party in out and row.layer in WITHHELD)  # nasdaq-2012 10.1, ICE 914(j)
        assert barred or not row.outstanding, row
