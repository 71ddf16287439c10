"""The tasks of a bootstrap. Each runs some of the replications, for a block of rows.

A replication has its own stream of random numbers, and the batches do not depend on the cluster. So the seed alone
decides the results.
"""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hullmark import _native
from hullmark._columns import Column, for_engine, stacked
from hullmark._errors import HullmarkWarning, warnings_from
from hullmark.dask._job import Job

if TYPE_CHECKING:
    from hullmark._native import _Batch

# A task first scores the real sample, which takes as long as several replications.
REPLICATIONS_PER_BATCH = 50
# The most replicated scores that a task holds for a block: 64 MB. Every block finds each replication's frontier anew.
SCORES_PER_BLOCK = 8_000_000


@dataclass
class Estimates:
    """The bootstrap's fields for a run of rows."""

    columns: pa.Table
    warnings: list[HullmarkWarning]


def batches(job: Job) -> list[tuple[int, int]]:
    return _ranges(job.replications, REPLICATIONS_PER_BATCH)


def blocks(job: Job, rows: int) -> list[tuple[int, int]]:
    # Of all its replications, a unit keeps only the tails beyond its interval.
    kept = REPLICATIONS_PER_BATCH + int(job.spec["bootstrap"]["alpha"] * job.replications)
    return _ranges(rows, SCORES_PER_BLOCK // kept)


def _ranges(count: int, step: int) -> list[tuple[int, int]]:
    return [(start, min(start + step, count)) for start in range(0, count, step)]


def sample(job: Job, partitions: list[pd.DataFrame]) -> list[Column]:
    return stacked([job.columns_of(partition) for partition in partitions])


def replicate(job: Job, sample: list[Column], rows: tuple[int, int], numbers: tuple[int, int]) -> "tuple[_Batch, str]":
    """A batch, and its warnings as JSON. Those are the same in every batch."""
    return _native.replicate(for_engine(sample), job.form(), rows, numbers)


def merged(job: Job, batches: "list[tuple[_Batch, str]]") -> "tuple[_Batch, str]":
    return _native.merge_batches(job.form(), [batch for batch, _ in batches]), batches[0][1]


def finished(job: Job, whole: "tuple[_Batch, str]") -> Estimates:
    batch, doubts = whole
    fields: dict[str, Any] = {
        name: pa.array(np.frombuffer(numbers), from_pandas=True)
        for name, numbers in _native.bootstrap_columns(job.form(), [batch])
    }
    return Estimates(pa.table(fields), warnings_from(json.loads(doubts)))


def joined(blocks: list[Estimates]) -> Estimates:
    return Estimates(pa.concat_tables([block.columns for block in blocks]), blocks[0].warnings)
