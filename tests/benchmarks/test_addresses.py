from scripts.benchmarks.addresses import LEFT_OUT, page_routes, pages_asked
from scripts.benchmarks.default_day import DefaultDay


def test_every_page_has_an_address_to_time_or_a_reason_to_leave_it_out():
    day = DefaultDay("fund.db", "D", "C", ["A", "D"], {}, "2025-03-04", "RF01")
    addresses = [page.address for page in pages_asked(day)]
    assert "/views/statement?since=2025-03-04&member=A" in addresses
    assert not [address for address in addresses if "{" in address]
    assert LEFT_OUT.keys() <= set(page_routes())
