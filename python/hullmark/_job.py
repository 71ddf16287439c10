"""A job on a service, at any stage."""

from copy import deepcopy
from datetime import datetime
from typing import Any

from hullmark._errors import Error, error_from, warn_caller
from hullmark._http import Connection
from hullmark._progress import ProgressBar
from hullmark._remote import RemoteJob
from hullmark._request import Origin
from hullmark._result import Result

UNFINISHED = ("queued", "running")
# A poll returns as soon as the job ends, so this only sets how often the bar moves.
POLL_SECONDS = 0.5


class Job:
    """A job that `Client.submit`, `job`, `jobs` or `update` gave.

    Only `status` asks the service. The other attributes are as they were when it last answered.
    """

    def __init__(self, connection: Connection, document: dict[str, Any], origin: Origin) -> None:
        self._connection, self._document, self._origin = connection, document, origin

    @property
    def id(self) -> str:
        """By which `Client.job` finds it again."""
        return str(self._document["id"])

    @property
    def status(self) -> str:
        """`queued`, `running`, `succeeded`, `failed` or `cancelled`, as it is now."""
        if self._document["status"] in UNFINISHED:
            self._document = self._connection.json("GET", f"/v1/jobs/{self.id}")
        return str(self._document["status"])

    @property
    def spec(self) -> dict[str, Any]:
        """Every option that applies, with defaults filled in."""
        return deepcopy(dict(self._document["spec"]))

    @property
    def name(self) -> str | None:
        return self._document.get("name")

    @property
    def owner(self) -> str | None:
        """The name of the token that submitted it. None on a service without tokens."""
        return self._document.get("owner")

    @property
    def shared(self) -> bool:
        return bool(self._document.get("shared"))

    @property
    def tags(self) -> list[str]:
        return list(self._document.get("tags", ()))

    @property
    def note(self) -> str | None:
        return self._document.get("note")

    @property
    def created_at(self) -> datetime:
        return datetime.fromisoformat(self._document["created_at"])

    def cancel(self) -> None:
        """Stops the job, and returns once it has stopped. A job that has ended stays as it is."""
        self._document = self._connection.json("POST", f"/v1/jobs/{self.id}/cancel")

    def result(self, *, progress: bool | None = None) -> Result:
        """Waits for the job. Ctrl-C leaves it running.

        For a job from `Client.submit`, the result is as `Client.run` gives it, on the data's index. For any other it
        is as `Client.result` gives it.

        Raises:
            Error: The job failed or was cancelled.

        Warns:
            HullmarkWarning: For each doubt about the data.
        """
        result = self._wait(progress)
        warn_caller(result.warnings)
        return result

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<hullmark.Job {self.id}{name}: {self._document['status']}>"

    def _wait(self, progress: bool | None) -> Result:
        job = self._document
        with ProgressBar(progress) as bar:
            while job["status"] in UNFINISHED:
                if job["status"] == "queued":
                    bar.show(f"queued at {job['queue_position']}", 0, 1)
                elif job["progress"]:
                    bar.show(*(job["progress"][key] for key in ("step", "done", "total")))
                try:
                    job = self._connection.json("GET", f"/v1/jobs/{self.id}", params={"wait": POLL_SECONDS})
                except Error as error:
                    if error.code != "not_found":
                        error.add_note(f"The job may still finish. To wait for it again: client.result({self.id!r})")
                    raise
                self._document = job
        if job["status"] != "succeeded":
            raise error_from(job["error"]) if job["error"] else Error("The job was cancelled.", "cancelled")
        return Result(RemoteJob(self._connection, job), self._origin)
