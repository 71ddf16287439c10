"""Data Envelopment Analysis that finds the frontier first.

    result = hullmark.run(frame, inputs=["staff", "rent"], outputs=["loans"])
    result.units
    result.join(frame)

`run` works in this process, `Client` on a running service, and `hullmark.dask.run` on a cluster.
`help(hullmark.run)` lists every option.
"""

from hullmark import _native
from hullmark._client import Client
from hullmark._documents import Finding, Plot, Report, Suggestion
from hullmark._errors import Error, HullmarkWarning
from hullmark._job import Job
from hullmark._local import run
from hullmark._result import Result
from hullmark._stored import Dataset

__all__ = [
    "Client",
    "Dataset",
    "Error",
    "Finding",
    "HullmarkWarning",
    "Job",
    "Plot",
    "Report",
    "Result",
    "Suggestion",
    "__version__",
    "run",
]
__version__: str = _native.VERSION

# Tracebacks and help() then show the names that users type.
for _public in (Client, Dataset, Error, Finding, HullmarkWarning, Job, Plot, Report, Result, Suggestion, run):
    _public.__module__ = __name__
