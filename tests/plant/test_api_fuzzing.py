"""Schemathesis calls every route of the schema with sound and unsound requests."""

import os
import re
from collections import Counter

import schemathesis
from django.core import signals
from django.db import close_old_connections, transaction
from hypothesis import Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from benchmarks.routes import first_id
from plant.accounts.tokens import create_token
from plant.models import Role, User
from plant.site.wsgi import application

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


def test_no_request_crashes_and_every_answer_fits_the_schema(full_plant, request):
    # As Django's own test client does, or each request would close the test's transaction.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
        request.addfinalizer(lambda signal=signal: signal.connect(close_old_connections))
    user = User.objects.create(username="fuzzer", role=Role.ADMINISTRATOR)
    headers = {"Authorization": f"Bearer {create_token(user, 'fuzz')[1]}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application, headers=headers)
    statuses = Counter()

    for operation in (result.ok() for result in schema.get_all_operations()):
        # Random ids would only ever find a 404.
        ids = {
            name: first_id(full_plant, kind)
            for kind, name in re.findall(r"([\w-]+)/{(\w+)}", operation.path)
        }
        ids.pop("suffix", None)
        modes = [GenerationMode.POSITIVE] + [GenerationMode.NEGATIVE] * bool(operation.body)
        for mode in modes:

            @settings(max_examples=EXAMPLES, phases=[Phase.generate])
            @given(operation.as_strategy(generation_mode=mode, path_parameters=ids))
            def call(case):
                with transaction.atomic():
                    statuses[
                        case.call_and_validate(headers=headers, checks=CHECKS).status_code
                    ] += 1
                    transaction.set_rollback(True)

            call()
    assert min(statuses[status] for status in (200, 201, 202, 204, 400)) > 0
