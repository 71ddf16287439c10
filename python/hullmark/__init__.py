"""Data Envelopment Analysis that finds the frontier first.

    result = hullmark.run(frame, inputs=["staff", "rent"], outputs=["loans"])
    result.units

`run` works in this process, `Client` on a running service, and `hullmark.dask.run` on a cluster.
`help(hullmark.run)` lists every option.
"""

from hullmark import _native
from hullmark._client import Client
from hullmark._documents import Plot, Report
from hullmark._errors import Error, HullmarkWarning
from hullmark._local import run
from hullmark._result import Result

__all__ = ["Client", "Error", "HullmarkWarning", "Plot", "Report", "Result", "__version__", "run"]
__version__: str = _native.VERSION

# Tracebacks and help() then show the names that users type.
for _public in (Client, Error, HullmarkWarning, Plot, Report, Result, run):
    _public.__module__ = __name__
