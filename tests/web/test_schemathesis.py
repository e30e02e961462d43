"""Requests made up from the OpenAPI document, valid and not. DFL_TEST_EXAMPLES asks for more of them."""

import os

import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.web.conftest import PAYMENT

EXAMPLES = int(os.environ.get("DFL_TEST_EXAMPLES", "3"))
ALSO_AS_A_MEMBER = ("commands", "explain", "statement", "{kind}")  # the ends of paths
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def test_no_request_makes_a_server_error_or_an_undocumented_answer(defaulted):
    defaulted.api("operator").post("/commands", json=PAYMENT)
    schema = schemathesis.openapi.from_asgi("/openapi.json", defaulted.app)
    tokens = {role: defaulted.token(role) for role in ("member", "approver")}
    operations = [result.ok() for result in schema.get_all_operations()]
    assert len(operations) > 40
    for operation in operations:
        cases = st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))

        @settings(max_examples=EXAMPLES * (20 if operation.path.endswith("commands") else 1), phases=[Phase.generate])
        @given(cases)
        def holds(case):
            for role, token in tokens.items():
                if role == "approver" or case.operation.path.endswith(ALSO_AS_A_MEMBER):
                    case.call_and_validate(headers={"Authorization": f"Bearer {token}"}, checks=CHECKS)

        holds()
