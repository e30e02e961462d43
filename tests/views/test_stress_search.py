"""`stress` leaves out the cases that cannot change its answer, and the answer is that of running them all."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from ledger import Book, Refusal
from ledger.rules.waterfall.what_if import WhatIf
from ledger.values import HOUSE
from projections import view
from projections.stress import running
from projections.stress.findings import run_cases
from projections.stress.search import limits_for
from projections.views.stress import StressFilters, cases_of
from tests.rules.journals import BOND, House, members
from tests.support.books import first_revision_book
from tests.views.stressed_funds import RATES, SERVICES, realised, rows_the_long_way, seeded_fund, seeded_losses


@pytest.fixture
def runs(monkeypatch):
    """The defaulters of each run of the waterfall for two members."""
    seen = []
    run = WhatIf.run

    def counted(self, losses):
        if len(losses) == 2 and losses.keys() <= self.state.members.keys():
            seen.append(list(losses))
        return run(self, losses)

    monkeypatch.setattr(WhatIf, "run", counted)
    return seen


def asked(history, losses, top):
    options = {"losses": losses, "pairs": True, "top": top}
    return view("stress", history, **options).rows, cases_of(history.state, StressFilters(**options))


@pytest.mark.parametrize("revision", [1, 2])
@pytest.mark.parametrize("rulebook", SERVICES)
def test_the_answer_is_that_of_declaring_and_realising_each_pair(tmp_path, rulebook, revision, seed=0):
    """Revision 1 values a hypothetical defaulter's assets and overdue releases as a survivor's, so it has none here."""
    choose = random.Random(f"{rulebook} {revision} {seed}")
    house = seeded_fund(tmp_path / "fund.db", rulebook, revision, choose, size=5, cash_only=revision == 1)
    with house.book as book:
        history = book.history(house.as_of)
        state = history.state
        for scale in (40, 150):
            rows, cases = asked(history, seeded_losses(state, choose, scale), top=2)
            assert rows == rows_the_long_way(state, [(case, realised(state, case.losses)) for case in cases], top=2)


@pytest.mark.parametrize("rulebook", SERVICES)
def test_among_more_members_it_is_that_of_running_every_pair(tmp_path, rulebook, seed=0):
    choose = random.Random(f"{rulebook} {seed}")
    house = seeded_fund(tmp_path / "fund.db", rulebook, choose.choice((1, 2)), choose, size=9)
    with house.book as book:
        history = book.history(house.as_of)
        what_if = WhatIf(history.state)
        for scale in (25, 70, 200, 900):
            rows, cases = asked(history, seeded_losses(history.state, choose, scale), top=1)
            shares = [(case, what_if.run(case.losses).shares) for case in cases]
            assert rows == rows_the_long_way(history.state, shares, top=1)


@pytest.mark.parametrize("revision", [1, 2])
@pytest.mark.parametrize("rulebook", ["lch", "nasdaq-2012"])
def test_no_pair_passes_its_limits_where_services_share_money(tmp_path, rulebook, revision, seed=0):
    choose = random.Random(f"{rulebook} {revision} {seed}")
    house = seeded_fund(tmp_path / "fund.db", rulebook, revision, choose, size=7)
    with house.book as book:
        state = book.history(house.as_of).state
    what_if = WhatIf(state)
    on_a_ladder = 0
    for scale in (20, 45, 80):
        cases = cases_of(state, StressFilters(losses=seeded_losses(state, choose, scale), pairs=True))
        limits = limits_for(what_if, cases)
        for case in cases:
            if by_service := limits.of(case):
                on_a_ladder += any(limit.height for limit in by_service.values())
                assert_within(run_cases(what_if, 1, [case]), by_service, limits.ladders)
    assert on_a_ladder


def assert_within(findings, limits, ladders):
    for service, [depth] in findings.deepest.items():
        limit = limits[service]
        assert depth[:4] <= limit.depth[:4]
        for party, worst in findings.worst[service].items():
            on_the_ladder = ladders[service].limit(party, limit.height) if limit.height else 0
            assert worst.amount <= on_the_ladder + (limit.house if party == HOUSE else 0)


def thirty_members(location, rulebook, *services):
    house = House(location, rulebook)
    house.record(RATES)
    house.record(*(members(s, **{f"M{number:02}": f"{10 + number}m" for number in range(30)}) for s in services))
    return house.book


@pytest.mark.parametrize("millions", [1, 10, 25, 100], ids=["own money", "fund", "guarantee", "uncovered"])
def test_few_of_many_pairs_are_run(tmp_path, runs, millions):
    losses = "; ".join(f"M{number:02} commodity {(9 + number) * millions * 10**6}" for number in range(30))
    with thirty_members(tmp_path / "fund.db", "nasdaq", "commodity") as book:
        answer = view("stress", book.history(), losses=losses, pairs=True, top=3)
    assert [row.case for row in answer.rows[:2]] == ["M28 + M29", "M27 + M29"]
    assert "Pairs run: 435. Nothing was recorded." in answer.notes
    assert len(runs) < 40


@pytest.mark.parametrize("rulebook", ["lch", "nasdaq-2012"])
def test_few_are_shared_out_where_services_share_money(tmp_path, monkeypatch, rulebook):
    shared_out = []

    def counted(what_if, top, cases):
        shared_out.extend(cases)
        return run_cases(what_if, top, cases)

    monkeypatch.setattr(running, "run_cases", counted)
    choose = random.Random(rulebook)
    services = SERVICES[rulebook]
    losses = "; ".join(f"M{n:02} {s} {choose.randrange(10**8, 3 * 10**8)}" for n in range(30) for s in services)
    with thirty_members(tmp_path / "fund.db", rulebook, *services) as book:
        answer = view("stress", book.history(), losses=losses, pairs=True, top=3)
    assert {row.layer for row in answer.rows if row.finding == "deepest case"} == {"fund"}
    assert len(shared_out) < 60


def test_a_cap_that_is_not_set_is_refused_only_if_some_pair_reaches_it(tmp_path, runs):
    with thirty_members(tmp_path / "fund.db", "ice", "fx") as book:
        losses = "; ".join(f"M{number:02} fx {(50 + 3 * number) * 10**6}" for number in range(30))
        assert view("stress", book.history(), losses=losses, pairs=True).rows[0].layer == "fund"
        assert len(runs) < 40
        with pytest.raises(Refusal, match="parameter-is-not-set"):
            view("stress", book.history(), losses=losses.replace("M07 fx ", "M07 fx 9"), pairs=True)


@pytest.fixture
def as_if_many(monkeypatch):
    """Two cores, and parcels of two or three cases."""
    monkeypatch.setattr(running, "PARCEL", 20)
    monkeypatch.setattr(running, "usual_workers", lambda: 2)


@pytest.fixture
def pooled(tmp_path):
    """A question in which every pair uses up a fund that all services share, and so has to be run."""
    house = House(tmp_path / "fund.db", "lch")
    house.record(members("exchange", **{f"M{number}": f"{10 + number}m" for number in range(7)}))
    losses = "; ".join(f"M{number} exchange {150 + number % 3}000000" for number in range(7))
    with house.book as book:
        yield lambda: view("stress", book.history(house.as_of), losses=losses, pairs=True).rows


def test_a_small_book_starts_no_process(pooled, runs, monkeypatch):
    monkeypatch.delattr(running, "Crew")
    assert pooled() and len(runs) == 21


def test_workers_give_the_same_answer_also_to_a_thread(pooled, runs, request):
    alone = pooled()
    runs.clear()
    request.getfixturevalue("as_if_many")
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(pooled).result() == alone
    assert not runs


@pytest.mark.parametrize("broken", ["projections.stress.running.PROGRAM", "sys.executable"])
def test_what_no_worker_answers_is_run_in_the_callers_process(pooled, request, monkeypatch, tmp_path, broken):
    alone = pooled()
    request.getfixturevalue("as_if_many")
    monkeypatch.setattr(broken, "pass" if broken.endswith("PROGRAM") else str(tmp_path / "no-python"))
    assert pooled() == alone


def test_a_sponsors_default_takes_its_participants_contribution_out_of_the_fund(tmp_path):
    """Nasdaq 1.9A.19: that money is the sponsor's. So A alone bears the 8m beyond S's own 10m."""
    house = House(tmp_path / "fund.db", "nasdaq")
    sponsored = "admit P commodity category=sponsored sponsor=S; contribute P commodity 30m"
    house.record(members("commodity", A="10m", S="10m"), sponsored)
    with house.book as book:
        rows = view("stress", book.history(), losses="S commodity 18000000").rows
    assert {row.party: row.amount for row in rows if row.party} == {"A": 8_000_000}


@pytest.mark.parametrize(
    ("opening", "borne"), [(Book.create, 5), (first_revision_book, 6)], ids=["today", "revision 1"]
)
def test_a_defaulters_own_assets_count_without_their_haircut(tmp_path, opening, borne):
    """D has 10m in cash and 10m in bonds, and loses 25m. Revision 1 takes a tenth off the bonds."""
    house = House(tmp_path / "fund.db", "nasdaq", opening=opening)
    bonds = BOND.replace("haircut=0", "haircut=10") + "deposit-asset D commodity 10m asset=BOND"
    house.record(members("commodity", A="10m", D="10m"), bonds)
    with house.book as book:
        rows = view("stress", book.history(house.as_of), losses="D commodity 25000000").rows
    assert {row.party: row.amount for row in rows if row.party} == {"A": borne * 10**6}


def test_an_affiliate_without_a_loss_defaults_where_one_days_defaults_share_a_layer(tmp_path):
    """Oslo 5.2.1, with no equity paid in: C is the only survivor, and bears the 5m beyond A's own 10m."""
    house = House(tmp_path / "fund.db", "oslo")
    house.record(members("clearing", A="10m", B="10m", C="10m"), "describe A group=G; describe B group=G")
    with house.book as book:
        rows = view("stress", book.history(), losses="A clearing 15000000").rows
    assert {row.party: row.amount for row in rows if row.party} == {"C": 5_000_000}
