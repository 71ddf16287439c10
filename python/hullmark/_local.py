"""Jobs that run in this process."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from hullmark import _native
from hullmark._columns import for_engine, from_engine
from hullmark._errors import option_error, warn_caller
from hullmark._options import OF_SERVICE, Form, form_of, lists_options
from hullmark._progress import ProgressBar
from hullmark._request import Request
from hullmark._result import Result
from hullmark._tables import Source
from hullmark._values import EDITING, Values

if TYPE_CHECKING:
    from hullmark._native import _One, _Table


@lists_options(but=OF_SERVICE)
def run(data: Any = None, *, progress: bool | None = None, **options: Any) -> Result:
    """Scores every unit against the frontier of all of them.

        hullmark.run(frame, inputs=["staff", "rent"], outputs=["loans"], model="sbm")
        hullmark.run("banks.xlsx", sheet="2024")
        hullmark.run(inputs=X, outputs=Y, rts="crs")

    The engine runs on every core without the GIL, and Ctrl-C stops it.

    Args:
        data: A pandas or Polars frame, an Arrow table, an array, or the path of any file that the service reads or
            of a folder of Parquet files. With `combine`, a list of frames or paths.
            Leave it out to pass arrays or frames as `inputs`, `outputs` and the other options that take columns.
        progress: Whether long work shows a bar; by default only at a terminal or in a notebook.
        options: The fields of a job's spec, listed below. A column is named by its label, or by its position from 1.
            `reference` takes what `data` does, and `reference_read` a dict of the options that read and prepare it.

    Raises:
        Error: The options or the data cannot be used.

    Warns:
        HullmarkWarning: For each doubt about the data.
    """
    request = Request.of(data, options)
    if not request.data or "dataset" in request.options:
        message = "`dataset` names a table that a service holds. Use `Client.run`, or leave it out."
        raise option_error("dataset", message, "inapplicable_field")
    reference = _for_engine(request.reference) if request.reference else None
    with ProgressBar(progress) as bar:
        job = _native.run(_for_engine(request.data), reference, form_of(request.options), bar.show)
    finished = LocalJob(job, is_edited=not request.options.keys().isdisjoint(EDITING))
    result = Result(finished, request.origin(finished.document["spec"]))
    warn_caller(request.warnings() + result.warnings)
    return result


def _for_engine(sources: list[Source]) -> "_Table":
    def one(source: Source) -> "_One":
        return (source.name, source.read_bytes()) if isinstance(source, Path) else for_engine(source.columns)

    return one(sources[0]) if len(sources) == 1 else [one(source) for source in sources]


class LocalJob:
    def __init__(self, job: _native.Job, *, is_edited: bool) -> None:
        self._job, self._is_edited = job, is_edited
        self.document: dict[str, Any] = json.loads(job.document())

    def units(self) -> pa.Table:
        return from_engine(self._job.units())

    def values(self) -> Values:
        """The engine shows its table only as totals, at full detail. The totals of a single row are its numbers."""
        if self.document["spec"]["detail"] != "full":
            return Values()
        page = json.loads(self.read("summary", [("by", "row")]))
        scored = [group for group in page["groups"] if group["scored"]]
        positions = [int(group["key"]) - 1 for group in scored]
        columns = {name: np.full(self.document["summary"]["units"], np.nan) for name in page["all"].get("actual", ())}
        for name, column in columns.items():
            column[positions] = [group["actual"][name] for group in scored]
        return Values(columns, self._is_edited)

    def read(self, part: str, query: Form) -> bytes:
        return self._job.read(part, query)

    def save(self, part: str, query: Form, path: Path) -> None:
        self._job.save(part, query, path)
