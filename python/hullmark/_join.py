"""A frame with a job's results beside it."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hullmark._errors import HullmarkWarning, option_error
from hullmark._matching import JobData, column_of, match
from hullmark._names import Integers
from hullmark._tables import Frame, Table, as_frame, frame_of, table_of

DEFAULT_SUFFIX = "_result"
# The fields of a result that only repeat the column which the option of the same name gave.
COPIED = ("id", "period", "group", "category")


def join(data: Any, units: pa.Table, job: JobData, suffix: str | None) -> tuple[Frame, list[HullmarkWarning]]:
    frame = as_frame(data)
    table = table_of(frame)
    places, doubts = match(table, len(frame), job)
    rows, results = _left_join(len(frame), places[np.searchsorted(job.positions, units["row"].to_numpy() - 1)])
    units = units.drop_columns([name for name in COPIED if name in units.column_names and _is_copy(name, table, job)])

    taken = _labels_in(frame)
    clashing = [name for name in units.column_names if name in taken]
    names = [name + (DEFAULT_SUFFIX if suffix is None else suffix) * (name in taken) for name in units.column_names]
    if not taken.isdisjoint(names) or len(set(names)) < len(names):
        message = f"The frame and the results both have {', '.join(clashing)}. Give a `suffix` that makes new names."
        raise option_error("suffix", message)
    if clashing and suffix is None:
        message = (
            f"The frame keeps its own {', '.join(clashing)}, and those of the results end in `{DEFAULT_SUFFIX}`. "
            "Give `suffix` to choose the ending."
        )
        doubts.append(HullmarkWarning(message, "renamed_columns"))
    return _beside(frame, table, rows, units.rename_columns(names).take(results)), doubts


def _left_join(row_count: int, rows_of_results: Integers) -> tuple[Integers, Any]:
    """The frame's row and the result for each row of the join, in the frame's order. A lacking result is null."""
    bare = np.flatnonzero(np.bincount(rows_of_results, minlength=row_count) == 0)
    rows = np.concatenate([rows_of_results, bare])
    order = np.argsort(rows, kind="stable")
    return rows[order], pa.array(order, mask=order >= len(rows_of_results))


def _is_copy(field: str, table: Table, job: JobData) -> bool:
    # The `id` of a unit with no name repeats its `row`.
    return field == "id" or (field in job.spec and column_of(table, job.spec[field]) is not None)


def _labels_in(frame: Frame) -> set[Any]:
    if isinstance(frame, pd.DataFrame):
        return {*frame.columns.get_level_values(0), *frame.index.names}
    return set(frame.column_names if isinstance(frame, pa.Table) else frame.columns)


def _beside(frame: Frame, table: Table, rows: Integers, results: pa.Table) -> Frame:
    is_repeated = len(rows) > len(frame)
    if table.kind == "polars":
        return (frame[rows] if is_repeated else frame).hstack(frame_of(results, "polars"))
    if is_repeated:
        frame = frame.take(rows)
    if table.kind == "arrow":
        for field, column in zip(results.schema, results.columns, strict=True):
            frame = frame.append_column(field, column)
        return frame
    # By default pandas makes floats of integers with gaps.
    types: dict[pa.DataType, Any] = {pa.int64(): pd.Int64Dtype()} if results.column(0).null_count else {}
    added = results.to_pandas(use_threads=False, types_mapper=types.get)
    if (depth := frame.columns.nlevels) > 1:
        added.columns = pd.MultiIndex.from_tuples([(name, *[""] * (depth - 1)) for name in added.columns])
    added.columns.names, added.index, added.attrs = frame.columns.names, frame.index, frame.attrs
    return pd.concat([frame, added], axis="columns")
