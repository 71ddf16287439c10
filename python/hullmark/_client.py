"""Jobs that run on a service."""

import json
import os
import re
import uuid
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq

from hullmark._columns import TEXT, in_ranked_dictionary
from hullmark._errors import Error, error_from, warn_caller
from hullmark._http import Connection
from hullmark._options import Form, form_of, lists_options, plain
from hullmark._progress import ProgressBar
from hullmark._request import Origin, Request
from hullmark._result import Result
from hullmark._tables import Source, Table

# A poll returns as soon as the job ends, so this only sets how often the bar moves.
POLL_SECONDS = 0.5
TIDY_SECONDS = 5.0
DATASET_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class Client:
    """A running Hullmark service.

    Args:
        url: Its address; by default `HULLMARK_URL`, or else http://localhost:8080.
        token: From `hullmark token add`, if the service has tokens; by default `HULLMARK_TOKEN`.
        retry_seconds: How long to keep trying while the service is busy or restarting. A job is never submitted twice.
    """

    def __init__(self, url: str | None = None, token: str | None = None, *, retry_seconds: float = 120) -> None:
        url = url or os.environ.get("HULLMARK_URL") or "http://localhost:8080"
        token = (token or os.environ.get("HULLMARK_TOKEN", "")).strip()
        self._connection = Connection(url, token, retry_seconds)

    @lists_options()
    def run(self, data: Any = None, *, progress: bool | None = None, **options: Any) -> Result:
        """As `hullmark.run`, on the service. Ctrl-C cancels the job there.

        The data and the job stay on the service, from which the result fetches each part when it is first asked for.
        To use a table that is there already, leave `data` out and give its id as `dataset`. `reference` takes an id too.
        """
        is_stored = isinstance(options.get("reference"), str) and DATASET_ID.fullmatch(options["reference"])
        reference = options.pop("reference") if is_stored else None
        request = Request.of(data, options)
        job = self._submit(request, reference)
        try:
            result = Result(self._finished(job, progress), request.origin())
        except KeyboardInterrupt as interrupt:
            if not self._connection.call_once("POST", f"/v1/jobs/{job['id']}/cancel", TIDY_SECONDS):
                interrupt.add_note(f"Job {job['id']} could not be cancelled, and may still be running.")
            raise
        warn_caller(request.warnings() + result.warnings)
        return result

    def derive(self, *datasets: str, **options: Any) -> str:
        """Makes a dataset of some that the service holds, with the options that prepare a table, and gives its id."""
        body = {"from": datasets} | plain(options)
        return str(self._json("POST", "/v1/datasets/derive", json=body, is_repeatable=False)["id"])

    def result(self, job_id: str, *, progress: bool | None = None) -> Result:
        """Waits for a job that was submitted earlier, by anyone who shared it. Ctrl-C leaves it running."""
        return Result(self._finished(self._json("GET", f"/v1/jobs/{quote(job_id, safe='')}"), progress), Origin())

    def close(self) -> None:
        """Closes idle connections. The client and its results can still be used."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"hullmark.Client({self._connection.url!r})"

    def _submit(self, request: Request, reference: str | None) -> dict[str, Any]:
        # A wrong address or token shows here, and not as a broken connection in the middle of a large upload.
        self._json("GET", "/v1/me")
        options = dict(request.options)
        for_reference = {"shared": options.get("shared"), **options.pop("reference_read", {})}
        parts = _text_parts(options) + _file_parts(request.data)
        if request.reference:
            upload = _text_parts(for_reference) + _file_parts(request.reference)
            reference = self._json("POST", "/v1/datasets", files=upload, is_repeatable=False)["id"]
        try:
            # With the key, the service answers a repeat with the job that the first attempt made.
            key = {"Idempotency-Key": str(uuid.uuid4())}
            return self._json("POST", "/v1/jobs", files=parts + _text_parts({"reference": reference}), headers=key)
        except (Error, KeyboardInterrupt) as failure:
            if isinstance(failure, KeyboardInterrupt):
                failure.add_note(f"If the upload had ended, the job may be running. See {self._connection.url}/.")
            if request.reference:
                self._connection.call_once("DELETE", f"/v1/datasets/{reference}", TIDY_SECONDS)
            raise

    def _finished(self, job: dict[str, Any], progress: bool | None) -> "RemoteJob":
        with ProgressBar(progress) as bar:
            while job["status"] in ("queued", "running"):
                if job["status"] == "queued":
                    bar.show(f"queued at {job['queue_position']}", 0, 1)
                elif job["progress"]:
                    bar.show(*(job["progress"][key] for key in ("step", "done", "total")))
                try:
                    job = self._json("GET", f"/v1/jobs/{job['id']}", params={"wait": POLL_SECONDS})
                except Error as error:
                    error.add_note(f"The job may still finish. To wait for it again: client.result({job['id']!r})")
                    raise
        if job["status"] != "succeeded":
            raise error_from(job["error"]) if job["error"] else Error("The job was cancelled.", "cancelled")
        return RemoteJob(self._connection, job)

    def _json(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        try:
            return dict(json.loads(self._connection.call(method, path, **arguments)))
        except ValueError:
            raise Error(f"{self._connection.url} does not answer as a Hullmark service does.", "unreachable") from None


class RemoteJob:
    def __init__(self, connection: Connection, document: dict[str, Any]) -> None:
        self._connection, self.document = connection, document

    def units(self) -> pa.Table:
        table = pq.read_table(pa.BufferReader(self.read("results", [("format", "parquet")])))
        return table.cast(pa.schema([it.with_type(TEXT) if it.type == pa.string() else it for it in table.schema]))

    def read(self, part: str, query: Form) -> bytes:
        return self._connection.call("GET", self._path(part), params=query)

    def save(self, part: str, query: Form, path: Path) -> None:
        with path.open("wb") as file:
            self._connection.stream(file, "GET", self._path(part), params=query)

    def _path(self, part: str) -> str:
        return f"/v1/jobs/{self.document['id']}/{quote(part)}"


def _text_parts(options: dict[str, Any]) -> list[tuple[str, tuple[str | None, str | bytes]]]:
    return [(name, (None, text)) for name, text in form_of(options)]


def _file_parts(sources: list[Source]) -> list[tuple[str, tuple[str | None, str | bytes]]]:
    def file(position: int, source: Source) -> tuple[str, bytes]:
        if isinstance(source, Path):
            return source.name, source.read_bytes()
        # Of several, a frame goes by its position, as it does with no service.
        return ("data" if len(sources) == 1 else str(position)), _parquet(source)

    return [("file", file(position, source)) for position, source in enumerate(sources, 1)]


def _parquet(table: Table) -> bytes:
    names, lengths = [column.name for column in table.columns], [len(column.cells) for column in table.columns]
    for name, length in zip(names, lengths, strict=True):
        if length != lengths[0]:
            raise Error(f'Column "{name}" has a length of {length}, and the first of {lengths[0]}.', "ragged_row")
    # The service takes its categories from the note that pandas leaves in a Parquet file.
    noted = [{"field_name": it.name, "pandas_type": "categorical"} for it in table.columns if it.is_categorical]
    cells = [in_ranked_dictionary(it) if it.ranking else it.cells for it in table.columns]
    arrow = pa.Table.from_arrays(cells, names, metadata={"pandas": json.dumps({"columns": noted})})
    sink = pa.BufferOutputStream()
    # Packed much tighter, a table of few distinct values would pass the service's limit on how far a file may unpack.
    ranked: Any = [it.name for it in table.columns if it.ranking]
    pq.write_table(arrow, sink, compression="snappy", use_dictionary=ranked)
    return bytes(sink.getvalue())
