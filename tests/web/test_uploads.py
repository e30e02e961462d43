"""No upload takes a server down."""

import asyncio
import gc
import subprocess
import weakref
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import httpx2

from interfaces.web import upload_queue, uploads
from interfaces.web.guard import Guard
from tests.reading.oversized import HEAD, OVERSIZED, PAY, cap_memory, needs_a_cap
from tests.web.conftest import refused
from tests.web.live import running


@needs_a_cap
def test_a_server_in_a_gigabyte_refuses_oversized_files_and_goes_on(server, dfl, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", partial(subprocess.Popen, preexec_fn=cap_memory))
    server.user("operator")
    token = dfl("user", "token", "operator", "--book", server.book.name).out.strip()
    headers = {"Authorization": f"Bearer {token}"}
    with running("serve", "--book", server.book.name) as (address, _):
        client = httpx2.Client(base_url=f"{address}/api/v1", headers=headers, timeout=120, trust_env=False)
        with client:
            names = ["one-long-string.xlsx", "commas.zip", "bad-rows.zip", "endless-string.xlsx"]
            files = {name: OVERSIZED[name].make() for name in names}
            with ThreadPoolExecutor(20) as senders:
                answers = senders.map(lambda name: client.post("/imports", content=files[name]), names * 5)
            for name, answer in zip(names * 5, answers, strict=True):
                assert answer.status_code == 422
                assert OVERSIZED[name].refusal in answer.text
            assert client.post("/imports?dry_run=true", content=HEAD + PAY).status_code == 200


def test_an_upload_has_fewer_rows_than_an_import(server, monkeypatch):
    monkeypatch.setattr(uploads, "ROWS", 2)
    answer = server.api("operator").post("/imports", content=HEAD + PAY * 3)
    assert refused(answer, 422) == "file-has-too-many-rows"
    assert "2 rows for an upload, and more for dfl import" in answer.json()["detail"]


def test_a_refusal_advises_an_option_that_an_upload_has(server):
    api = server.api("operator")
    remarks = HEAD.replace("\n", ",Remarks\n") + PAY
    assert "leave it out with the field ignore" in api.post("/imports", content=remarks).json()["detail"]
    assert api.post("/imports?dry_run=true&ignore=Remarks", content=remarks).status_code == 200
    unclear = api.post("/imports", content=HEAD + PAY.replace("100", "250.000"))
    assert "decimal=comma" in unclear.json()["detail"]


def test_what_one_upload_has_left_behind_is_freed_before_the_next(server, monkeypatch):
    monkeypatch.setattr(upload_queue, "_MANY_OBJECTS", 0)
    api = server.api("operator")
    litter = ValueError()
    litter.rows = {"itself": litter, "rows": set()}
    left = weakref.ref(litter.rows["rows"])
    gc.disable()
    try:
        del litter
        api.post("/imports?dry_run=true", content=HEAD + PAY)
        assert left() is None
    finally:
        gc.enable()


def test_uploads_are_worked_on_one_at_a_time_and_a_stalled_one_keeps_nobody_waiting(server):
    steps = []

    async def application(scope, receive, send):
        body = (await receive())["body"].decode()
        steps.append(f"{body} begins")
        await asyncio.sleep(0)
        steps.append(f"{body} ends")
        if body == "failing":
            raise ValueError
        await send({"type": "http.response.start", "status": 200, "headers": []})

    async def upload(guard, body, *, stalls_in=""):
        async def receive():
            if stalls_in == "sending":
                await asyncio.Event().wait()
            return {"type": "http.request", "body": body.encode()}

        async def send(message):
            if stalls_in == "reading":
                await asyncio.Event().wait()

        scope = {"type": "http", "path": "/upload", "method": "POST", "scheme": "http", "headers": []}
        await guard(scope, receive, send)

    async def together():
        guard = Guard(application, server.site.settings, server.site.metrics, drill=None)
        stalled = [asyncio.create_task(upload(guard, stage, stalls_in=stage)) for stage in ("sending", "reading")]
        await asyncio.wait_for(asyncio.gather(upload(guard, "failing"), upload(guard, "sound")), 60)
        assert not any(task.done() for task in stalled)

    asyncio.run(together())
    assert steps == [f"{body} {step}" for body in ("reading", "failing", "sound") for step in ("begins", "ends")]
