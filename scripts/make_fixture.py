#!/usr/bin/env python3
"""Write the data folder that every later release must open, with the replies that it must still give.

Run it once for each release, with that release's binary, and never change the result:

    scripts/make_fixture.py target/release/hullmark
"""

import json
import random
import shutil
import subprocess
import sys
from pathlib import Path

from running_service import Client, Json, Service, random_table, require

RELEASES = Path(__file__).resolve().parent.parent / "tests/fixtures/releases"

NOT_JSON = ("events", "proof", "report")

# Between them, every part of a stored record and every kind of spec field.
SPECS: list[Json] = [
    {"name": "Filialen: Übersicht", "shared": True},
    {"detail": "scores", "rts": "crs", "orientation": "output", "procedure": "ehd", "solver": "highs"},
    {"detail": "frontier", "procedure": "buildhull", "order": "random", "seed": 7},
    {"scale": True},
    {"super_efficiency": True},
    {"bootstrap": {"replications": 50, "seed": 1}},
    {"model": "directional", "direction": {"x1": 1, "y1": 0.5}},
    {"model": "sbm", "outputs": ["y1"], "undesirable": ["y2"]},
    {"model": "cost", "input_prices": ["p1", "p2"]},
    {"model": "malmquist", "period": "year"},
    {"model": "malmquist", "period": "year", "measure": "sbm", "pool": "global", "exclude": ["Ulm"]},
    {"model": "directional", "outputs": ["y1"], "undesirable": ["y2"], "disposability": "weak", "period": "year"},
    {"period": "year", "window": 2, "weight_restrictions": [{"column": "x1", "per": "x2", "min": 0.5}]},
    {"group": "year", "tiers": True},
    {"proof": True, "scale": True, "weight_restrictions": [{"column": "x1", "per": "x2", "min": 0.5}]},
    {"proof": True, "model": "malmquist", "period": "year", "measure": "sbm"},
    {"covariates": ["p1"], "regression": "tobit", "inputs": ["x1"], "outputs": ["y1"], "rts": "crs"},
    {"model": "profit", "input_prices": {"x1": 2, "x2": "p2"}, "output_prices": {"y1": 3, "y2": 1}},
    {"model": "partial_frontier", "order_m": 3},
    {"model": "cross_efficiency"},
    {"model": "two_stage", "inputs": ["x1"], "intermediates": ["p1"]},
    {
        "model": "network_sbm",
        "divisions": [{"name": "make", "inputs": ["x1"]}, {"name": "sell", "outputs": ["y1"]}],
        "links": [{"column": "p1", "from": "make", "to": "sell"}],
    },
    {"procedure": "lexicographic", "tags": ["walk", "2025"]},
    {"procedure": "reference_search", "batch_size": 2, "not_peers": ["Ulm"]},
    {"model": "ebm", "orientation": "none", "proof": True},
    {"model": "nonradial_directional", "outputs": ["y1"], "undesirable": ["y2"]},
    {"model": "directional", "outputs": ["y1"], "undesirable": ["y2"], "shadow_prices": {"y1": 2}},
    {"model": "hyperbolic", "category": "year"},
    {"model": "composite", "weight_restrictions": [{"column": "y1", "min_share": 0.25}]},
    {"model": "luenberger", "period": "year"},
    {"model": "hicks_moorsteen", "period": "year", "rts": "vrs"},
    {"model": "malmquist", "period": "year", "bootstrap": {"replications": 50, "seed": 1}, "exclude": ["Kiel"]},
    {"model": "dynamic_sbm", "period": "year", "carry_overs": [{"column": "p1", "kind": "good"}], "exclude": ["Kiel"]},
    {"influence": True},
]


def panel() -> bytes:
    """Five units in two years, as a German spreadsheet saves them, with one empty cell."""
    draw = random.Random(1).randrange
    rows = [
        [name, str(year), *(f"{draw(10, 99)},{draw(10)}" for _ in range(6))]
        for year in (2024, 2025)
        for name in ("Köln", "Bonn", "Ulm", "=Jena", "Kiel")
    ]
    rows[-1][2] = ""
    return "\n".join(["name;year;x1;x2;y1;y2;p1;p2", *map(";".join, rows)]).encode()


def ended_work(client: Client, dataset: Json, busy: Json) -> list[str]:
    """Make jobs with every ending, and return the paths that show them."""
    jobs = [client.run(dataset, missing="skip", **spec) for spec in SPECS]
    jobs.append(client.run(dataset, missing="skip", reference=client.upload(panel())["id"]))
    paths = [f"/v1/datasets/{dataset['id']}{rest}" for rest in ("", "/rows")]
    paths += [link for job in jobs for name, link in job["links"].items() if link and name not in NOT_JSON]
    wide = client.upload(b"name,x1 2024,y1 2024,x1 2025,y1 2025\na,1,2,1,3\nb,2,3,2,5\n", "layout=wide")
    paths += [f"/v1/datasets/{wide['id']}{rest}" for rest in ("", "/rows")]
    averaged = client.upload(panel(), "average_by=name&tags=prepared")
    paths += [f"/v1/datasets/{averaged['id']}{rest}" for rest in ("", "/rows")]
    tested = client.run(busy, tests=["scale"], test_settings={"replications": 20}, bootstrap={"method": "subsampling"})
    paths += [
        tested["links"]["self"],
        f"{tested['links']['results']}?limit=4",
        f"/v1/jobs/{tested['id']}/tables/test_scale",
    ]
    many_chunks = client.run(busy, detail="scores")
    paths += [f"{many_chunks['links']['results']}?{page}&limit=4" for page in ("offset=254", "sort=efficiency")]
    failed = client.submit(busy, wait=60, procedure="standard", solver="highs", time_limit=0.01)
    cancelled = client.submit(busy, procedure="standard", solver="highs")
    cancelled = client.call("POST", f"/v1/jobs/{cancelled['id']}/cancel")
    require((failed["status"], cancelled["status"]) == ("failed", "cancelled"), "a job had the wrong ending")
    return [*paths, failed["links"]["self"], cancelled["links"]["self"]]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    binary = Path(sys.argv[1]).resolve()
    target = RELEASES / subprocess.check_output([binary, "--version"], text=True).split()[-1]
    require(not target.exists(), f"{target} exists, and a released fixture never changes")
    with Service(binary) as service:
        token, revoked = (service.command("token", "add", name) for name in ("fixture", "former"))
        service.command("token", "revoke", "former")
        client = service.client(token)
        busy = client.upload(random_table(600))
        replies = {path: client.call("GET", path) for path in ended_work(client, client.upload(panel()), busy)}
        queued = client.submit(busy, procedure="standard", solver="highs", threads=1)
        service.process.terminate()
        service.process.wait()
        target.mkdir(parents=True)
        shutil.copyfile(service.data_dir / "hullmark.db", target / "hullmark.db")
        service.start()
        client = service.client(token)
        require(client.job(queued)["status"] != "succeeded", "the last job ended before the service stopped")
        efficient = client.job(queued, "?wait=240")["summary"]["efficient"]
    expected = {
        "token": token,
        "revoked_token": revoked,
        "queued": {"id": queued["id"]},
        "queued_efficient": efficient,
        "replies": replies,
    }
    (target / "expected.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
