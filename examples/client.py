#!/usr/bin/env python3
"""Score the sample branches and print the targets of the three least efficient.

Needs a running `hullmark serve`. HULLMARK_URL and HULLMARK_TOKEN say where and as whom.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

URL = os.environ.get("HULLMARK_URL", "http://localhost:8080")
TOKEN = os.environ.get("HULLMARK_TOKEN")


def api(path: str, body: bytes | None = None) -> Any:
    """GET a route, or POST a body to it, and return the JSON answer."""
    headers = {"Authorization": f"Bearer {TOKEN}"} if TOKEN else {}
    try:
        with urlopen(Request(f"{URL}/v1/{path}", body, headers)) as response:
            return json.load(response)
    except HTTPError as refusal:
        sys.exit(json.load(refusal)["detail"])
    except URLError as error:
        sys.exit(f"No answer from {URL}: {error.reason}")


def main() -> None:
    dataset = api("datasets?name=branches.csv", Path(__file__).with_name("branches.csv").read_bytes())
    spec = {"dataset": dataset["id"], "inputs": ["staff", "rent"], "outputs": ["loans", "deposits"]}
    job = api("jobs", json.dumps(spec).encode())
    while job["status"] in ("queued", "running"):
        job = api(f"jobs/{job['id']}?wait=60")
    if job["status"] != "succeeded":
        sys.exit(job["error"]["detail"] if job["error"] else job["status"])

    print(f"{job['summary']['efficient']} of {job['summary']['units']} branches are efficient.")
    for unit in api(f"jobs/{job['id']}/results?sort=efficiency&limit=3")["units"]:
        targets = ", ".join(f"{column} {target:,.0f}" for column, target in unit["targets"].items())
        print(f"{unit['id']}: efficiency {unit['efficiency']:.3f}; targets: {targets}")


if __name__ == "__main__":
    main()
