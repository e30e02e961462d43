"""Seeded funds for stress tests, and a stress test done the long way: each case declared and realised in earnest."""

from collections import Counter, defaultdict
from contextlib import suppress
from copy import deepcopy
from decimal import Decimal

from ledger import Book, Refusal
from ledger.commands import DeclareDefault, Realise, RecordLoss
from ledger.derived.cover import participants
from ledger.money import to_decimal
from ledger.rules import Occasion, decide
from ledger.state import evolve
from tests.rules.journals import House
from tests.support.books import first_revision_book

MILLION = 10**8  # in cents
SERVICES = {
    "nasdaq": ("commodity", "financial"),
    "nasdaq-2012": ("commodity", "financial"),
    "oslo": ("clearing",),
    "lch": ("exchange", "swapclear"),
    "ice": ("fo", "cds"),
}
RATES = "set-rate currency=SEK rate=10.7; set-rate currency=USD rate=1.09"


def seeded_fund(location, rulebook, revision, choose, size, *, cash_only=False):
    """`size` members, and one that is in default. Some of them form a group, have a sponsor, hold bonds or leave."""
    house = House(location, rulebook, opening=first_revision_book if revision == 1 else Book.create)
    rules = house.book.history().state.rulebook
    services = SERVICES[rulebook]
    names = [f"M{number}" for number in range(size)]

    def amount(least, most):
        return Decimal(choose.randrange(least * MILLION, most * MILLION)) / 100

    def sometimes(journal, chance=0.7):
        """Not every rulebook has every command."""
        if choose.random() < chance:
            with suppress(Refusal):
                house.record(journal)

    journal = []
    for name in (*names[:-1], "D"):
        for service in services if name in ("M0", "D") or choose.random() < 0.8 else services[:1]:
            required = amount(8, 30)
            paid = required + choose.choice((0, 0, amount(0, 9), -amount(0, 5)))
            journal += [f"admit {name} {service}", f"require {name} {service} {required}"]
            journal += [f"contribute {name} {service} {paid}"]
    house.record(RATES, *journal)
    sometimes(f"admit {names[-1]} {services[0]} category=sponsored sponsor=M0")
    sometimes(f"admit {names[-1]} {services[0]}", 1)
    sometimes(f"contribute {names[-1]} {services[0]} {amount(1, 20)}", 1)
    for tranche, terms in rules.tranches.items():
        for service in ["-"] if terms.currency else services:
            sometimes(f"fund-capital - {service} {amount(1, 25)} tranche={tranche}", 0.9)
    sometimes("contribute M0 mutual 9m; contribute M1 mutual 7m")
    sometimes("describe M1 group=North; describe M2 group=North", 0.4)
    if rules.layers(lambda traits: traits.attachment is not None):
        sometimes(f"insure - - {amount(10, 60)} attachment={amount(20, 40 * size)}; pledge M1 - {amount(1, 9)}", 0.5)
    bond = f"asset=BOND asset_class=sovereign-other currency={rules.services[services[0]].currency} haircut=12"
    if not cash_only:
        sometimes(f"list-asset {bond}; set-price asset=BOND price=1; deposit-asset M1 {services[0]} 9m asset=BOND")
        sometimes(f"contribute M2 {services[0]} 7m; request-release M2 {services[0]} 2m")
    house.record("03-03", RATES, "declare-default D")
    sometimes("set-price asset=BOND price=1", 1)
    sometimes("".join(f"record-loss D {s} {amount(10, 30 * size)} margin=1\n" for s in services) + "realise", 0.8)
    sometimes(f"request-replenishment - {services[0]}")
    sometimes(f"contribute M0 {services[0]} {amount(1, 20)}; contribute M2 {services[0]} {amount(1, 20)}")
    sometimes("notify-exit M3")
    sometimes("confirm-exit M3", 0.3)
    house.record(choose.choice(("03-10", "03-10", "07-10")), RATES)
    sometimes("set-price asset=BOND price=0.97", 1)
    return house


def seeded_losses(state, choose, scale):
    """In two scenarios, up to `scale` millions. Some are equal, and some are nil."""
    return [
        {"member": member, "service": service, "scenario": scenario, "amount": Decimal(cents) / 100}
        for service in SERVICES[state.rulebook.name]
        for member in participants(state, service)
        for scenario in ("up", "down")
        for cents in [choose.choice((0, scale * MILLION // 2, *(choose.randrange(scale * MILLION) for _ in range(4))))]
    ]


def realised(state, losses):
    """The shares that the commands of a real default would record."""
    state = deepcopy(state)
    commands = [DeclareDefault(member=member) for member in losses]
    for member, own in losses.items():
        for service, cents in (own or dict.fromkeys(list(state.members[member].admitted)[:1], 0)).items():
            commands.append(RecordLoss(member=member, service=service, amount=Decimal(cents) / 100))
    for number, command in enumerate([*commands, Realise()]):
        evolve(state, state.now, decide(state, command, Occasion(f"real-{number}")))
    return [share for round in state.rounds.values() for share in round.shares if share.defaulter in losses]


def rows_the_long_way(state, shares_by_case, top):
    """The rows of `stress`, from the shares of every case."""
    layers = [*(layer.name for layer in state.rulebook.waterfall), "uncovered"]
    depths = defaultdict(list)
    worst = defaultdict(dict)
    for case, shares in shares_by_case:
        for service in {share.service for share in shares if share.amount}:
            by_layer = Counter()
            by_party = Counter()
            for share in shares:
                if share.service == service and share.amount:
                    by_layer[layers.index(share.layer)] += share.amount
                    by_party[share.party] += share.amount
            depths[service].append((max(by_layer), by_layer[max(by_layer)], by_layer.total(), case.name))
            for party, amount in by_party.items():
                if party not in case.losses and amount > worst[service].get(party, (0,))[0]:
                    worst[service][party] = amount, case.name
    rows = []
    for service, own in sorted(depths.items()):
        currency = state.currency(service)
        for depth, amount, loss, name in sorted(own, key=lambda found: found[:3], reverse=True)[:top]:
            figures = to_decimal(loss, currency), layers[depth], to_decimal(amount, currency)
            rows.append((service, "deepest case", "", name, currency, *figures))
        for party, (amount, name) in sorted(worst[service].items()):
            rows.append((service, "worst case", party, name, currency, None, "", to_decimal(amount, currency)))
    return rows


def millions(rows, *columns):
    return [
        tuple(v if (v := getattr(row, c)) is None or isinstance(v, str) else v / 10**6 for c in columns) for row in rows
    ]
