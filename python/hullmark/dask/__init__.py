"""Data and bootstraps that outgrow one machine, on Dask. It needs `pip install "hullmark[dask]"`.

The frame of a union lies within the union of the parts' frames. So each partition finds its own frame, the frames are
merged in a tree, and every partition is scored against the one that is left. Dask does all the scheduling, the
retries and the spilling.
"""

from importlib.util import find_spec

if find_spec("dask") is None:
    raise ModuleNotFoundError('hullmark.dask needs Dask. Install it with: pip install "hullmark[dask]"', name="dask")

from hullmark.dask._graph import run

__all__ = ["run"]

run.__module__ = __name__
