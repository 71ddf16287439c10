"""Jobs that run on a service."""

import os
from collections.abc import Iterable
from typing import Any, Self

from hullmark._errors import HullmarkWarning, warn_caller
from hullmark._http import Connection
from hullmark._job import Job
from hullmark._options import lists_options, plain
from hullmark._progress import ProgressBar
from hullmark._request import Origin, Request
from hullmark._result import Result
from hullmark._stored import Dataset, deleted, listed, path_of, updated
from hullmark._submitting import ID, checked_key, submit


class Client:
    """A running Hullmark service.

    A pickle of a client, a job or a result leaves the token out. Once loaded, it uses `HULLMARK_TOKEN`.

    Args:
        url: Its address; by default `HULLMARK_URL`, or else http://localhost:8080.
        token: From `hullmark token add`, if the service has tokens; by default `HULLMARK_TOKEN`.
        retry_seconds: How long to keep trying while the service is busy or restarting. A job is never submitted twice.
    """

    def __init__(self, url: str | None = None, token: str | None = None, *, retry_seconds: float = 120) -> None:
        url = url or os.environ.get("HULLMARK_URL") or "http://localhost:8080"
        self._connection = Connection(url, token, retry_seconds)
        # The jobs that this client submitted from a frame with an index of its own, which the service does not keep.
        self._indexed_jobs: set[str] = set()

    @lists_options()
    def run(
        self,
        data: Any = None,
        *,
        progress: bool | None = None,
        idempotency_key: str | None = None,
        tags: Iterable[str] | None = None,
        note: str | None = None,
        **options: Any,
    ) -> Result:
        """As `hullmark.run`, on the service: `submit`, and then the job's `result`. Ctrl-C cancels the job there.

        The data and the job stay on the service, from which the result fetches each part when it is first asked for.
        To use a stored table, leave `data` out and give its id as `dataset`. `reference` takes an id too.
        """
        job, doubts = self._submit(data, options | {"tags": tags, "note": note}, idempotency_key, progress)
        try:
            result = job._wait(progress)
        except KeyboardInterrupt as interrupt:
            if not self._connection.call_once("POST", f"/v1/jobs/{job.id}/cancel"):
                interrupt.add_note(f"Job {job.id} could not be cancelled, and may still be running.")
            raise
        warn_caller(doubts + result.warnings)
        return result

    @lists_options()
    def submit(
        self,
        data: Any = None,
        *,
        progress: bool | None = None,
        idempotency_key: str | None = None,
        tags: Iterable[str] | None = None,
        note: str | None = None,
        **options: Any,
    ) -> Job:
        """Uploads the data and queues a job, without waiting for it to run.

        Args:
            data: As for `hullmark.run`. Leave it out to give the id of a stored table as `dataset`.
            progress: Whether a long upload shows a bar; by default only at a terminal or in a notebook.
            idempotency_key: With the same key, data and options, a repeat gives the first job, for as long as that is
                stored. With other data or options it is refused.
            tags: Words to find the job by. The tables that are uploaded with it get them too.
            note: Free text, for the job and those tables.
            options: The fields of a job's spec, listed below.
        """
        job, doubts = self._submit(data, options | {"tags": tags, "note": note}, idempotency_key, progress)
        warn_caller(doubts)
        return job

    def result(self, job_id: str, *, progress: bool | None = None) -> Result:
        """Waits for a job that was submitted earlier, by anyone who shared it. Ctrl-C leaves it running.

        The service does not keep a frame's index, so the result's tables are pandas' with a fresh one.
        To put them beside the data, use `result.join(frame)`, and never `frame.join(result.units)`.
        """
        return self.job(job_id)._wait(progress)

    def job(self, job_id: str) -> Job:
        """A job that was submitted earlier, without waiting for it."""
        return self._job_of(self._connection.json("GET", path_of("jobs", job_id)))

    def jobs(self, *, limit: int | None = None, **filters: Any) -> list[Job]:
        """The jobs that you may read and that pass every filter, newest first.

        Args:
            limit: At most this many; by default all.
            filters: `search`, for a text in the name, the note or the dataset's name; `tag`, one or a list that must
                all be there; `owner`; `shared`; `status`; `dataset`; and `since` and `before`, each a date, which
                stands for its midnight in UTC, or a time.
        """
        return [self._job_of(document) for document in listed(self._connection, "jobs", limit, filters)]

    def update(self, job_id: str, **changes: Any) -> Job:
        """Changes a job's `name`, `shared`, `tags` or `note`. None clears a name, the tags or a note."""
        return self._job_of(updated(self._connection, "jobs", job_id, changes))

    def delete(self, job_id: str) -> None:
        """Deletes a job, after cancelling it if need be. Its dataset stays."""
        self._connection.call("DELETE", path_of("jobs", job_id), is_repeatable=False)

    def delete_jobs(self, *, dry_run: bool = False, **filters: Any) -> int:
        """Deletes your own jobs that pass the filters of `jobs`, and counts them. Their datasets stay.

        It takes at least one filter. `dry_run` only counts.
        """
        return deleted(self._connection, "jobs", filters, dry_run=dry_run)

    def derive(self, *datasets: str, **options: Any) -> str:
        """Makes a dataset of some that the service holds, with the options that prepare a table, and gives its id."""
        body = {"from": datasets} | plain(options)
        return str(self._connection.json("POST", "/v1/datasets/derive", json=body, is_repeatable=False)["id"])

    def datasets(self, *, limit: int | None = None, **filters: Any) -> list[Dataset]:
        """As `jobs`, for datasets, which have no `status` or `dataset` to filter by."""
        return [Dataset.of(document) for document in listed(self._connection, "datasets", limit, filters)]

    def update_dataset(self, dataset_id: str, **changes: Any) -> Dataset:
        """As `update`, for a dataset."""
        return Dataset.of(updated(self._connection, "datasets", dataset_id, changes))

    def delete_dataset(self, dataset_id: str, *, cascade: bool = False) -> None:
        """Deletes a dataset. While jobs use it that is refused, unless `cascade` deletes them too."""
        query = {"cascade": "true"} if cascade else {}
        self._connection.call("DELETE", path_of("datasets", dataset_id), params=query, is_repeatable=False)

    def delete_datasets(self, *, cascade: bool = False, dry_run: bool = False, **filters: Any) -> int:
        """As `delete_jobs`, for datasets. If jobs use any of them, it takes `cascade`, which deletes those too."""
        return deleted(self._connection, "datasets", filters, cascade=cascade, dry_run=dry_run)

    def close(self) -> None:
        """Closes idle connections. The client and its results can still be used."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"hullmark.Client({self._connection.url!r})"

    def _submit(
        self, data: Any, options: dict[str, Any], idempotency_key: str | None, progress: bool | None
    ) -> tuple[Job, list[HullmarkWarning]]:
        key = checked_key(idempotency_key)
        is_stored = isinstance(options.get("reference"), str) and ID.fullmatch(options["reference"])
        stored_reference = options.pop("reference") if is_stored else None
        request = Request.of(data, options | {"tags": plain(options["tags"])})
        with ProgressBar(progress) as bar:
            document = submit(self._connection, request, stored_reference, key, bar)
        origin = request.origin(document["spec"])
        if origin.has_own_index:
            self._indexed_jobs.add(document["id"])
        return Job(self._connection, document, origin), request.warnings()

    def _job_of(self, document: dict[str, Any]) -> Job:
        return Job(self._connection, document, Origin(has_lost_index=document["id"] in self._indexed_jobs))
