"""A Hullmark binary on a free loopback port, for the scripts beside this one."""

import http.client
import json
import random
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Self

Json = dict[str, Any]


class RefusedError(Exception):
    """The service answered with an error."""

    def __init__(self, status: int, body: bytes) -> None:
        super().__init__(f"{status}: {body[:300]!r}")
        self.status = status


class Client:
    """One connection, for one thread."""

    def __init__(self, address: str, token: str | None = None) -> None:
        self.connection = http.client.HTTPConnection(address, timeout=300)
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}

    def open(self, method: str, path: str, body: bytes | None = None, **headers: str) -> http.client.HTTPResponse:
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        self.connection.request(method, path, body, self.headers | named)
        reply = self.connection.getresponse()
        if reply.status >= http.HTTPStatus.BAD_REQUEST:
            raise RefusedError(reply.status, reply.read())
        return reply

    def call(self, method: str, path: str, body: bytes | None = None, **headers: str) -> Json:
        reply: Json = json.loads(self.open(method, path, body, **headers).read() or "{}")
        return reply

    def upload(self, content: bytes, query: str = "") -> Json:
        return self.call("POST", f"/v1/datasets?{query}", content)

    def submit(self, dataset: Json, wait: float = 0, **spec: object) -> Json:
        return self.call("POST", f"/v1/jobs?wait={wait}", json.dumps({"dataset": dataset["id"], **spec}).encode())

    def submit_file(self, content: bytes) -> Json:
        """Upload, run and wait, in one request."""
        form = b'--cut\r\nContent-Disposition: form-data; name="file"\r\n\r\n%b\r\n--cut--\r\n' % content
        return self.call("POST", "/v1/jobs?wait=240", form, Content_Type="multipart/form-data; boundary=cut")

    def run(self, dataset: Json, **spec: object) -> Json:
        job = self.submit(dataset, wait=240, **spec)
        require(job["status"] == "succeeded", f"job {job['status']}: {job['error']}")
        return job

    def job(self, job: Json, rest: str = "") -> Json:
        return self.call("GET", f"/v1/jobs/{job['id']}{rest}")


class Service:
    """Serves a temporary data folder within a `with` block."""

    def __init__(self, binary: Path, *flags: str, parent: Path | None = None) -> None:
        self.binary, self.flags = binary.resolve(), flags
        self.folders = tempfile.TemporaryDirectory(dir=parent), tempfile.TemporaryDirectory()
        self.data_dir, self.log = Path(self.folders[0].name), Path(self.folders[1].name) / "log"
        self.log.touch()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        for folder in self.folders:
            folder.cleanup()

    def start(self) -> None:
        known = self.log.stat().st_size
        command: list[str | Path] = [self.binary, "serve", "--listen", "127.0.0.1:0", "--data-dir", self.data_dir]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen([*command, *self.flags], stderr=log)
        for _ in range(3000):
            if found := re.search(rb"listening on http://(\S+) ", self.log.read_bytes()[known:]):
                self.address = found[1].decode()
                return
            require(self.process.poll() is None, f"the service did not start: {self.log.read_text()[-500:]}")
            time.sleep(0.01)
        self.kill()
        raise SystemExit("the service did not start in time")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def client(self, token: str | None = None) -> Client:
        return Client(self.address, token)

    def command(self, *words: str) -> str:
        """Run another hullmark command on the data folder, and return what it prints."""
        return subprocess.check_output([self.binary, *words, "--data-dir", self.data_dir], text=True).strip()

    def stored_bytes(self) -> int:
        return sum(file.stat().st_size for file in self.data_dir.iterdir())


def random_table(units: int, seed: int = 1) -> bytes:
    """A CSV of three inputs and three outputs."""
    draw = random.Random(seed).randrange
    rows = (",".join([f"unit {unit}", *(str(draw(100, 1000)) for _ in range(6))]) for unit in range(1, units + 1))
    return "\n".join(["name,x1,x2,x3,y1,y2,y3", *rows]).encode()


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {failure}")
