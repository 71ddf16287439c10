"""The tasks that find the frame and score against it. Each runs on a worker."""

import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hullmark import _native
from hullmark._columns import Column, for_engine, from_engine, stacked, take
from hullmark._errors import Error, HullmarkWarning, warnings_from
from hullmark._tables import frame_of
from hullmark.dask._bootstrap import Estimates
from hullmark.dask._job import Job, in_partition, unless_no_usable_row

# The engine numbers rows in 32 bits.
MAX_ROWS = 2**32 - 1


@dataclass
class Frame:
    """The units that can stand for all those in a run of partitions."""

    columns: list[Column]
    # The position of each within that run, from 0.
    rows: NDArray[np.int64]
    # The number of rows in each of the partitions.
    lengths: list[int]
    # Of each partition's cells. Peers are known by their rows, so a second reading must give the same order.
    checksums: list[int]
    # The first of each kind.
    warnings: dict[str, HullmarkWarning]

    def __sizeof__(self) -> int:
        """Dask plans its transfers and spills by this."""
        return self.rows.nbytes + sum(int(column.cells.nbytes) for column in self.columns)


def of_partition(job: Job, partition: pd.DataFrame, number: int) -> Frame:
    rows: list[int] = []
    doubts = "[]"
    with in_partition(number):
        columns = job.columns_of(partition)
        with unless_no_usable_row(partition, job.spec):
            rows, doubts = _native.frame(for_engine(columns), job.form(), f"In partition {number}: ")
    warnings = {doubt.code: doubt for doubt in warnings_from(json.loads(doubts))}
    positions = np.array(rows, np.int64)
    return Frame(take(columns, positions), positions, [len(partition)], [_checksum(columns)], warnings)


def _checksum(columns: list[Column]) -> int:
    checksum = 0
    for *_, buffers in for_engine(columns):
        for buffer in buffers:
            checksum = zlib.crc32(np.ascontiguousarray(buffer).data, checksum)
    return checksum


def merged(job: Job, frames: list[Frame]) -> Frame:
    starts = np.cumsum([0] + [sum(frame.lengths) for frame in frames[:-1]])
    rows = np.concatenate([frame.rows + start for frame, start in zip(frames, starts, strict=True)])
    columns = stacked([frame.columns for frame in frames])
    kept = np.array(_native.frame(for_engine(columns), job.form(), "")[0] if len(rows) else [], np.int64)
    warnings = {code: doubt for frame in reversed(frames) for code, doubt in frame.warnings.items()}
    lengths = [length for frame in frames for length in frame.lengths]
    checksums = [checksum for frame in frames for checksum in frame.checksums]
    return Frame(take(columns, kept), rows[kept], lengths, checksums, warnings)


def survey(frame: Frame) -> tuple[list[int], list[HullmarkWarning]]:
    """What the caller's machine needs of the whole frame."""
    if sum(frame.lengths) > MAX_ROWS:
        raise Error(f"The data has more than {MAX_ROWS} rows.", "too_many_rows")
    return frame.lengths, list(frame.warnings.values())


def listed(job: Job, frame: Frame) -> Any:
    """The `row` and `id` of the frame's units. The engine names them, as it scores them against themselves."""
    numbers = np.tile(frame.rows + 1, 2).astype(np.uint32)
    twice = for_engine(stacked([frame.columns] * 2))
    units = from_engine(_native.score_within(twice, job.form(detail="scores"), len(frame.rows), numbers))
    return frame_of(units.select(["row", "id"]), "pandas")


def scored(job: Job, partition: pd.DataFrame, number: int, frame: Frame, estimates: Estimates | None) -> Any:
    start, length = sum(frame.lengths[:number]), frame.lengths[number]
    with in_partition(number):
        columns = job.columns_of(partition)
        if len(partition) != length or _checksum(columns) != frame.checksums[number]:
            message = "The rows or their order changed after the frame was found. Persist the data, or save it first."
            raise Error(message, "unusable_data")
        numbers = (np.concatenate([np.arange(start, start + length), frame.rows]) + 1).astype(np.uint32)
        table = for_engine(stacked([columns, frame.columns]))
        units = from_engine(_native.score_within(table, job.form(bootstrap=None), length, numbers))
    if estimates is not None:
        for name in estimates.columns.column_names:
            units = units.append_column(name, estimates.columns[name].slice(start, length))
    return frame_of(units.select(job.results.column_names), "pandas").set_axis(partition.index)
