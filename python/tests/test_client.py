"""What only a service has: tokens, stored datasets and jobs, and a network that can fail."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from support import LADDER, Service, farms, ladder, ladder_scores, until

import hullmark


def listed(service, what):
    return requests.get(f"{service.url}/v1/{what}", params={"limit": 1000}).json()["items"]


@contextmanager
def proxy(service, faults):
    """Passes requests on, but for the faults. Each is a method, the end of a path, and what goes wrong once."""

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            due = [it for it in faults if it[0] == self.command and self.path.split("?")[0].endswith(it[1])]
            fault = faults.pop(faults.index(due[0]))[2] if due else None
            if fault == "busy":
                return self.answer(503, "text/plain", b"", 0)
            if fault == "moved":
                return self.answer(302, "text/plain", b"", 0)
            headers = {name: value for name, value in self.headers.items() if name != "Host"}
            reply = requests.request(self.command, service.url + self.path, data=body, headers=headers)
            if fault != "lost":
                sent = reply.content[: len(reply.content) // 2] if fault == "cut" else reply.content
                self.answer(reply.status_code, reply.headers.get("Content-Type", ""), sent, len(reply.content))

        def answer(self, status, kind, content, length):
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(length))
            if status == 302:
                self.send_header("Location", service.url + self.path)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_POST = do_DELETE = forward

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield hullmark.Client(f"127.0.0.1:{server.server_port}")
        finally:
            server.shutdown()
    assert faults == []


def test_lost_replies_make_no_second_job_and_no_partial_file(service, tmp_path):
    jobs, datasets = len(listed(service, "jobs")), len(listed(service, "datasets"))
    faults = [
        ("POST", "/jobs", "busy"),
        ("POST", "/jobs", "lost"),
        ("POST", "/jobs", "cut"),
        ("GET", "/results", "cut"),
    ]
    with proxy(service, faults) as client:
        result = client.run(ladder(), **LADDER)
        result.save(tmp_path / "remote.csv")
    hullmark.run(ladder(), **LADDER).save(tmp_path / "local.csv")
    assert (tmp_path / "remote.csv").read_text() == (tmp_path / "local.csv").read_text()
    assert (len(listed(service, "jobs")), len(listed(service, "datasets"))) == (jobs + 1, datasets + 1)


def test_an_upload_that_may_have_been_stored_is_not_sent_again(service):
    datasets = len(listed(service, "datasets"))
    faults = [("POST", "/datasets", "busy"), ("POST", "/datasets", "lost")]
    with proxy(service, faults) as client, pytest.raises(hullmark.Error) as caught:
        client.run(ladder(), reference=ladder(), **LADDER)
    assert caught.value.code == "unreachable"
    assert len(listed(service, "datasets")) == datasets + 1


def test_a_redirect_is_named_and_not_followed(service):
    with proxy(service, [("POST", "/jobs", "moved")]) as client, pytest.raises(hullmark.Error) as caught:
        client.run(ladder(), **LADDER)
    assert f"redirects to {service.url}/v1/jobs" in str(caught.value)


def test_a_refused_job_leaves_no_dataset(service, client):
    datasets = len(listed(service, "datasets"))
    with pytest.raises(hullmark.Error, match="no option `modle`"):
        client.run(ladder(), reference=ladder(), modle="sbm")
    assert len(listed(service, "datasets")) == datasets


def test_a_stored_dataset_or_job_can_be_used_again(client):
    first = client.run(ladder(), **LADDER)
    stored = first.spec["dataset"]
    for again in (client.run(**first.spec), client.result(first.id), client.run(ladder(), reference=stored, **LADDER)):
        assert again.units["score"].tolist() == pytest.approx(ladder_scores())
    with pytest.raises(hullmark.Error, match=r"Client\.run"):
        hullmark.run(**first.spec)


def test_a_token_is_given_or_found_in_the_environment(tmp_path, monkeypatch):
    service = Service(tmp_path)
    token = service.command("token", "add", "analyst")
    with service:
        for wrong in (None, "guess"):
            with pytest.raises(hullmark.Error) as caught:
                hullmark.Client(service.url, wrong).run(ladder(), **LADDER)
            assert caught.value.code == "unauthorized"
        job_id = hullmark.Client(service.url, token).run(ladder(), **LADDER).id
        monkeypatch.setenv("HULLMARK_URL", service.url)
        monkeypatch.setenv("HULLMARK_TOKEN", token)
        assert hullmark.Client().result(job_id).units["score"].tolist() == pytest.approx(ladder_scores())
        assert token not in repr(hullmark.Client())
    with pytest.raises(hullmark.Error, match=service.address) as caught:
        hullmark.Client(retry_seconds=0.3).run(ladder(), **LADDER)
    assert caught.value.code == "unreachable"


def test_a_job_is_waited_for_through_a_restart_of_the_service(tmp_path):
    endless = {"procedure": "standard", "solver": "highs-dual", "bootstrap": {"replications": 100_000}}
    with Service(tmp_path) as service, ThreadPoolExecutor() as pool:
        waiting = pool.submit(hullmark.Client(service.url).run, farms(5000, 1), **endless)
        (job,) = until(lambda: listed(service, "jobs"))
        service.kill()
        service.start()
        requests.post(f"{service.url}/v1/jobs/{job['id']}/cancel").raise_for_status()
        assert waiting.exception().code == "cancelled"
        assert len(listed(service, "jobs")) == 1
