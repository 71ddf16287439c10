#!/usr/bin/env python3
"""Run schemathesis (`pip install schemathesis`) against a built Hullmark on loopback.

Fails on a 5xx, or on a reply whose status, type or body the OpenAPI document does not describe.

    scripts/fuzz_api.py target/release/hullmark [further options of `schemathesis run`]
"""

import json
import subprocess
import sys
from pathlib import Path

from running_service import Service, random_table

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def real_ids(service: Service) -> str:
    """A configuration that often puts real ids in requests, since random ones stop at a 404."""
    client = service.client()
    dataset = client.upload(random_table(40))
    jobs = [client.run(dataset, detail=detail)["id"] for detail in ("full", "scores", "frontier")]
    lines = []
    for name, values in {
        "datasets": [dataset["id"]],
        "jobs": jobs,
        "pairs": [",".join(jobs[:2]), ",".join(jobs)],
    }.items():
        lines += [f"[dictionaries.{name}]", f"values = {json.dumps(values)}"]
    for method, path, parameter, name in (
        ("GET", "^/v1/datasets/", "path.id", "datasets"),
        ("GET", "^/v1/jobs/", "path.id", "jobs"),
        ("GET", "^/v1/comparison", "query.jobs", "pairs"),
        ("POST", "^/v1/jobs$", "body.dataset", "datasets"),
    ):
        lines += ["[[operations]]", f'include-method = "{method}"', f'include-path-regex = "{path}"']
        lines += [f'parameters = {{ "{parameter}" = {{ dictionary = "{name}", probability = 0.9 }} }}']
    return "\n".join(lines)


def main() -> int:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    with Service(Path(sys.argv[1]), "--max-job-seconds", "2") as service:
        configuration = service.data_dir / "schemathesis.toml"
        configuration.write_text(real_ids(service))
        run = ["run", f"http://{service.address}/openapi.json", "--checks", CHECKS, *sys.argv[2:]]
        failed = subprocess.call(["schemathesis", "--config-file", str(configuration), *run], cwd=service.data_dir)
        faults = [line for line in service.log.read_text().splitlines() if " ERROR " in line]
        print(*faults[:10], f"{len(faults)} errors in the service's log", sep="\n")
        return int(bool(failed or faults))


if __name__ == "__main__":
    sys.exit(main())
