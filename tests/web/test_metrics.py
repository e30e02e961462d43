import re

from prometheus_client.parser import text_string_to_metric_families

from tests.web.conftest import PAYMENT, sign_in


def test_metrics_count_the_work_and_show_no_name_and_no_amount(defaulted, clock):
    api = defaulted.api("operator")
    api.post("/commands", json=PAYMENT)
    api.get("/notices/statement-for-ALDER?member=B")
    defaulted.browser("auditor").request("ALDER", "/ALDER")
    sign_in(defaulted, "ALDER")
    clock.advance(minutes=7)
    text = api.get("http://testserver/metrics").text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    figures = {sample.name: sample.value for sample in samples if not sample.labels}
    assert figures.items() >= {"dfl_entries": 22, "dfl_proposals_waiting": 1, "dfl_failed_sign_ins_total": 1}.items()
    assert figures["dfl_oldest_proposal_age_seconds"] == 420
    requests = {(each.labels["method"], each.labels["route"]) for each in samples if each.name == "dfl_requests_total"}
    assert requests >= {("POST", "/api/v1/commands"), ("GET", "/api/v1/notices/{kind}"), ("other", "other")}
    assert {label for sample in samples for label in sample.labels} == {"method", "route", "status", "le", "release"}
    assert not re.search(r"ALDER|operator|1000\.1|commodity|EUR", text)
