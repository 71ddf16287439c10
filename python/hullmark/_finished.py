"""What a result needs of its job, whether that is in this process, on a service or in a pickle."""

from pathlib import Path
from typing import Any, Protocol

import pyarrow as pa

from hullmark._options import Form
from hullmark._values import Values


class FinishedJob(Protocol):
    """A job that has succeeded. Its parts have the names of the service's routes."""

    document: dict[str, Any]

    def units(self) -> pa.Table: ...
    def values(self) -> Values: ...
    def read(self, part: str, query: Form) -> bytes: ...
    def save(self, part: str, query: Form, path: Path) -> None: ...
