"""The numbers that a job ran on, by which `join` tells the job's frame from another, or from a shuffled one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hullmark._columns import TEXT
from hullmark._options import columns_in
from hullmark._tables import Table

Numbers: TypeAlias = NDArray[np.float64]

# The steps of preparing after which a job's numbers may rightly differ from those of the caller's frame.
EDITING = ("set", "compute")
# Allows for a frame that has been through a text file, or through single precision.
RELATIVE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Values:
    # By name, with a number for each row of the job's data. NaN is missing or unknown.
    columns: dict[str, Numbers] = field(default_factory=dict)
    is_edited: bool = False

    @classmethod
    def of(cls, table: Table, spec: Mapping[str, Any]) -> "Values":
        """Copies the numbers, since the table may share its memory with a frame that the caller goes on to change."""
        names = value_columns(spec)
        used = [column for column in table.columns if column.name in names and column.cells.type != TEXT]
        return cls({it.name: np.array(it.cells.to_numpy(zero_copy_only=False)) for it in reversed(used)})


def value_columns(spec: Mapping[str, Any]) -> list[str]:
    """The columns that a job used, less those that identify a row."""
    used = {option: value for option, value in spec.items() if option not in ("id", "period")}
    return list(dict.fromkeys(str(name) for option, value in used.items() for name in columns_in(option, value)))


def differing(found: Numbers, expected: Numbers) -> NDArray[np.intp]:
    """The positions at which an expected number is not found."""
    return np.flatnonzero(~np.isclose(found, expected, RELATIVE_TOLERANCE, 0) & np.isfinite(expected))
