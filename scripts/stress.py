#!/usr/bin/env python3
"""Put a built Hullmark under load on loopback, check that it holds, and print the figures.

scripts/stress.py target/release/hullmark kills burst poll overhead large
scripts/stress.py target/release/hullmark full_disk --small-disk /mnt/a-tmpfs-of-64-MB
"""

import argparse
import contextlib
import hashlib
import http.client
import itertools
import random
import re
import shutil
import sqlite3
import statistics
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from running_service import Client, Json, RefusedError, Service, random_table, require

ENDLESS = {"procedure": "standard", "solver": "highs"}


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def milliseconds(times: list[float]) -> str:
    cuts = statistics.quantiles(times, n=100, method="inclusive")
    return f"median {cuts[49] * 1e3:.1f} ms, p99 {cuts[98] * 1e3:.1f} ms, most {max(times) * 1e3:.1f} ms"


def digest(client: Client, path: str) -> bytes:
    reply, hashed = client.open("GET", path), hashlib.sha256()
    while piece := reply.read(1 << 20):
        hashed.update(piece)
    return hashed.digest()


def require_clean_log(service: Service) -> None:
    faults = [line for line in service.log.read_text().splitlines() if re.search("ERROR|locked|status=5", line)]
    require(not faults, f"the log has {len(faults)} faults, such as {faults[:1]}")


def kills(options: argparse.Namespace) -> str:
    """`kill -9` at random moments under uploads, jobs and deletes. All that was accepted must be there, and right."""
    # The largest takes several transactions to store, as a table and as results.
    tables = [random_table(units) for units in (70, 3000, 150_000)]
    datasets: dict[str, int] = {}
    jobs: dict[str, int] = {}
    deleted: list[str] = []

    def load(client: Client, size: int, draw: random.Random) -> None:
        with contextlib.suppress(OSError, http.client.HTTPException):
            for _ in range(1000):
                dataset = client.upload(tables[size])
                if draw.random() < 1 / 4:
                    client.submit(dataset)
                    client.call("DELETE", f"/v1/datasets/{dataset['id']}?cascade=true")
                    deleted.append(dataset["id"])
                    continue
                datasets[dataset["id"]] = size
                job = client.submit(dataset)
                jobs[job["id"]] = size
                client.job(job, "?wait=60")
                time.sleep(draw.uniform(0, 0.1))

    with Service(options.binary) as service:
        client, draw = service.client(), random.Random(options.seed)
        models = [client.run(client.upload(table)) for table in tables]
        true_results = [digest(client, job["links"]["results"]) for job in models]
        true_rows = [digest(client, job["links"]["dataset"] + "/rows") for job in models]
        for _ in range(options.kills):
            with ThreadPoolExecutor() as pool:
                loads = [
                    pool.submit(load, service.client(), size, random.Random(draw.random())) for size in (0, 0, 1, 2)
                ]
                time.sleep(draw.uniform(0.05, 1.5))
                service.kill()
            for finished in loads:
                finished.result()
            service.start()

        client, endings = service.client(), Counter[str]()
        for name, size in jobs.items():
            job = client.job({"id": name}, "?wait=240")
            if job["status"] == "succeeded":
                require(digest(client, job["links"]["results"]) == true_results[size], f"job {name} has wrong results")
                endings["succeeded at once" if job["attempts"] == 1 else "succeeded after a kill"] += 1
            else:
                require(job["attempts"] == 3 and job["error"]["code"] == "crashed", f"job {name} is {job['status']}")
                endings["failed as running at three kills"] += 1
        for name, size in datasets.items():
            require(digest(client, f"/v1/datasets/{name}/rows") == true_rows[size], f"dataset {name} has changed")
        require_clean_log(service)
        service.process.terminate()
        service.process.wait()
        with contextlib.closing(sqlite3.connect(service.data_dir / "hullmark.db")) as database:
            require(database.execute("PRAGMA integrity_check").fetchall() == [("ok",)], "the database is damaged")
            stored = {name for (name,) in database.execute("SELECT id FROM datasets")}
            named = (
                "SELECT content FROM datasets UNION SELECT content FROM jobs UNION SELECT content FROM loose_content"
            )
            leaked = database.execute(f"SELECT content FROM chunks EXCEPT SELECT content FROM ({named})").fetchall()
        require(not leaked and stored.isdisjoint(deleted), "deleted or abandoned data is still stored")
    return f"{options.kills} kills; {len(datasets)} datasets whole, {len(deleted)} deleted; jobs: {dict(endings)}"


def burst(options: argparse.Namespace) -> str:
    """1,000 jobs of 70 units from 32 clients, each uploaded, run and read back."""
    table, total, clients = random_table(70), 1000, 32

    def work(client: Client, count: int) -> list[float]:
        return [timed(lambda: digest(client, client.submit_file(table)["links"]["results"])) for _ in range(count)]

    with Service(options.binary) as service, ThreadPoolExecutor(clients) as pool:
        counts = [len(range(first, total, clients)) for first in range(clients)]
        started = time.perf_counter()
        times = list(itertools.chain(*pool.map(work, [service.client() for _ in counts], counts)))
        seconds = time.perf_counter() - started
        require_clean_log(service)
    return f"{len(times)} jobs in {seconds:.1f} s, {len(times) / seconds:.0f} a second; {milliseconds(times)}"


def poll(options: argparse.Namespace) -> str:
    """Status polls, and small jobs, while large jobs keep every core computing."""
    with Service(options.binary) as service:
        client, small = service.client(), random_table(70)
        dataset = client.upload(random_table(50_000))
        large = [client.submit(dataset, wait=0.5, **ENDLESS) for _ in range(3)]
        polls = []
        for _ in range(2000):
            polls.append(timed(lambda: client.job(large[0])))
            time.sleep(0.002)
        jobs = [timed(lambda: client.submit_file(small)) for _ in range(100)]
        require(client.job(large[0])["status"] == "running", "the load ended early")
    return f"poll: {milliseconds(polls)}; a 70-unit job: {milliseconds(jobs)}"


def overhead(options: argparse.Namespace) -> str:
    """One request that uploads 70 units, runs them and waits, on an idle service."""
    with Service(options.binary) as service:
        client, table = service.client(), random_table(70)
        return milliseconds([timed(lambda: client.submit_file(table)) for _ in range(200)])


def large(options: argparse.Namespace) -> str:
    """A million units by ten columns through upload, job, paging and download, with the peak memory."""
    content = subprocess.check_output([options.binary.resolve(), "generate", "10by1000000at01"])
    with Service(options.binary) as service:
        client, lines = service.client(), [f"{len(content) / 1e6:.0f} MB of CSV"]

        def step(label: str, work: Callable[[], object]) -> None:
            seconds = timed(work)
            peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{service.process.pid}/status").read_text())[0]
            lines.append(f"{label}: {seconds:.3f} s, peak {int(peak) / 1024:.0f} MiB")

        made: list[Json] = []
        step("upload", lambda: made.append(client.upload(content)))
        step("job, full detail", lambda: made.append(client.run(made[0])))
        metrics = client.job(made[1], "/metrics")
        lines.append(f"  of which the engine: {metrics['phase1']['seconds'] + metrics['phase2']['seconds']:.3f} s")
        lines.append(f"  stored: {service.stored_bytes() / 1e6:.0f} MB with the log")
        for query in (
            "format=csv",
            "format=json",
            "offset=900000&limit=50",
            "sort=-efficiency&limit=50",
            "sort=-efficiency&offset=500000&limit=50",
            "sort=-efficiency&search=4242&limit=50",
            "sort=-efficiency&format=csv",
        ):
            step(query, lambda: digest(client, f"{made[1]['links']['results']}?{query}"))  # noqa: B023
        step("job, scores", lambda: client.run(made[0], detail="scores"))
    return "\n  ".join(lines)


def full_disk(options: argparse.Namespace) -> str:
    """Fill a small file system, by uploads and then from outside. The service must refuse, and then recover."""
    require(options.small_disk is not None, "give --small-disk, a folder on a file system of 64 MB to 1 GB")
    require(shutil.disk_usage(options.small_disk).total <= 1 << 30, "--small-disk would be filled, and is not small")

    def until_refused(work: Callable[[], Json]) -> list[Json]:
        made: list[Json] = []
        try:
            made.extend(work() for _ in range(5000))
        except RefusedError as refusal:
            require(refusal.status == http.HTTPStatus.INSUFFICIENT_STORAGE, f"refused with {refusal}")
            return made
        raise SystemExit("FAILED: the disk never filled")

    with Service(options.binary, parent=options.small_disk) as service:
        client, table = service.client(), random_table(30_000)
        kept = client.run(client.upload(table))
        truth = digest(client, kept["links"]["results"])
        fillers = until_refused(lambda: client.upload(table))
        with contextlib.suppress(RefusedError):
            ending = service.client().submit(fillers[0], wait=60)
            require(ending["error"] and ending["error"]["code"] == "disk_full", f"a job on a full disk: {ending}")
        client = service.client()
        for filler in fillers:
            client.call("DELETE", f"/v1/datasets/{filler['id']}?cascade=true")
        time.sleep(3)
        running = client.submit(client.upload(table), wait=0.2, time_limit=2, **ENDLESS)

        ballast = service.data_dir / "ballast"
        with contextlib.suppress(OSError), ballast.open("wb", buffering=0) as file:
            for _ in range(1 << 18):
                file.write(bytes(4096))
        until_refused(lambda: service.client().upload(table))
        require(client.job(running, "?wait=60")["status"] == "failed", "a job did not end on a full disk")
        require(digest(client, kept["links"]["results"]) == truth, "results cannot be read on a full disk")
        ballast.unlink()
        require(digest(client, client.run(client.upload(table))["links"]["results"]) == truth, "no recovery")
        time.sleep(2)
        service.kill()
        service.start()
        require(service.client().job(running)["status"] == "failed", "an ending on a full disk was never stored")
    return f"507 after {len(fillers)} uploads; reads, deletes and new jobs work once there is room"


def main() -> None:
    checks = {check.__name__: check for check in (kills, burst, poll, overhead, large, full_disk)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("checks", nargs="+", choices=checks)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--small-disk", type=Path)
    options = parser.parse_args()
    for name in options.checks:
        print(f"{name}: {checks[name](options)}", flush=True)


if __name__ == "__main__":
    main()
