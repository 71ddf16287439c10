"""What a pickled result keeps of its job, so that its tables need neither the service nor the engine's memory."""

import copy
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa

from hullmark._errors import Error
from hullmark._finished import FinishedJob
from hullmark._options import Form
from hullmark._remote import RemoteJob
from hullmark._values import Values

# The name of a part, and its query.
Address: TypeAlias = tuple[str, tuple[tuple[str, str], ...]]

# The codes by which a job says that it has no such part, or none for this reader. Asking again would not help.
LASTING_REFUSALS = ("no_results", "not_found")


class PickledJob:
    """Gives the parts that were kept. For any other it goes back to the service, if the job ran on one."""

    def __init__(self, job: FinishedJob, units: pa.Table | None, values: Values, kept: Iterable[Address]) -> None:
        self.document, self._units, self._values = job.document, units, values
        self._parts = {address: _packed(job, address) for address in kept}
        source = job._remote if isinstance(job, PickledJob) else job
        self._remote: RemoteJob | None = source if isinstance(source, RemoteJob) else None

    def units(self) -> pa.Table:
        if self._units is None:
            raise Error("The job only found the frontier. For scores, run it without `detail: frontier`.", "no_results")
        return self._units

    def values(self) -> Values:
        return self._values

    def read(self, part: str, query: Form) -> bytes:
        kept = self._parts.get((part, tuple(query)))
        if isinstance(kept, Error):
            raise copy.copy(kept)
        return self._service().read(part, query) if kept is None else zlib.decompress(kept)

    def save(self, part: str, query: Form, path: Path) -> None:
        self._service().save(part, query, path)

    def _service(self) -> RemoteJob:
        if self._remote is None:
            raise Error(
                "A pickled result has its tables, and the plots, report and groupings that were asked for before it "
                "was pickled. For anything else, or to save a file, run the job again.",
                "not_pickled",
            )
        return self._remote


def _packed(job: FinishedJob, address: Address) -> bytes | Error:
    part, query = address
    try:
        return zlib.compress(job.read(part, list(query)), level=1)
    except Error as error:
        if error.code not in LASTING_REFUSALS:
            raise
        return error
