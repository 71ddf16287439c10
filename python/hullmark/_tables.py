"""The caller's data as a table for the engine, and results in the caller's kind of frame."""

import importlib
import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from hullmark._columns import Column, from_arrow, from_pandas
from hullmark._errors import Error, HullmarkWarning
from hullmark._options import name_of

Kind: TypeAlias = Literal["pandas", "polars", "arrow"]
# A pandas or Polars frame or an Arrow table: the same kind as the data was.
Frame: TypeAlias = Any
# Dask writes an index with no name under one of its own.
UNNAMED = (None, "__null_dask_index__")


@dataclass
class Table:
    columns: list[Column] = field(default_factory=list)
    kind: Kind = "pandas"
    index: "pd.Index[Any] | None" = None
    # The names of the last columns, which hold the levels of the index, and how many rows each tells apart at most.
    levels: dict[str, int] = field(default_factory=dict)
    # The names of the columns that were left out.
    skipped: list[str] = field(default_factory=list)

    def add(self, name: str, column: Column | None) -> None:
        if column is None:
            self.skipped.append(name)
        else:
            self.columns.append(column)

    def add_index(self, index: "pd.Index[Any]") -> None:
        """An index's levels come last, so that the positions of the columns stay as the caller sees them."""
        self.index, taken = index, {column.name for column in self.columns}
        for level, label in enumerate(index.names):
            values = index.get_level_values(level)
            # What is left of pandas' own numbering after a filter or a sort is not data.
            if label in UNNAMED and index.nlevels == 1 and values.dtype.kind in "iu":
                continue
            name = name_of(label) if label not in UNNAMED else "index" if index.nlevels == 1 else f"level_{level}"
            if name not in taken:
                self.add(name, from_pandas(name, values))
            self.levels[name] = values.nunique() if index.nlevels > 1 else len(values)

    def warnings(self) -> list[HullmarkWarning]:
        message = "Columns that hold neither numbers nor text were left out, and have no position: {}."
        return [HullmarkWarning(message.format(", ".join(self.skipped)), "skipped_columns")] if self.skipped else []


Source: TypeAlias = Table | Path


def sources_of(data: Any) -> list[Source]:
    """One table or path, or each of a list of them. Any other list holds the rows of one table."""

    def is_source(item: Any) -> bool:
        return isinstance(item, str | os.PathLike | pd.DataFrame | pa.Table) or is_polars(item, "DataFrame")

    are_several = isinstance(data, list | tuple) and len(data) > 0 and all(map(is_source, data))
    return [_source_of(item) for item in (data if are_several else [data])]


def _source_of(data: Any) -> Source:
    if not isinstance(data, str | os.PathLike):
        return table_of(data)
    path = Path(data).expanduser()
    return _folder_table(path) if path.is_dir() else path


def _folder_table(folder: Path) -> Table:
    """The Parquet files in a folder as one table, as Spark and Dask write it. Its subfolders may be partitions."""
    try:
        frame = pd.read_parquet(folder, dtype_backend="numpy_nullable")
    except pa.ArrowException as cause:
        raise Error(f"{folder} is a folder, and not only of Parquet files: {cause}", "unsupported_format") from None
    if frame.columns.empty:
        raise Error(f"{folder} is a folder with no Parquet files. Name a file, or a list of them.", "empty_file")
    return table_of(frame)


def table_of(data: Any) -> Table:
    frame = as_frame(data)
    if isinstance(frame, pd.DataFrame):
        table = _gathered("pandas", frame.items())
        table.add_index(frame.index)
        return table
    if isinstance(frame, pa.Table):
        return _gathered("arrow", zip(frame.column_names, frame.columns, strict=True))
    # Arrow has no integers of 128 bits.
    too_wide = {name: str for name, kind in frame.schema.items() if str(kind).endswith("Int128")}
    arrow = frame.cast(too_wide).to_arrow()
    return _gathered("polars", zip(arrow.column_names, arrow.columns, strict=True))


def as_frame(data: Any) -> Frame:
    if isinstance(data, Mapping):
        return _framed(data)
    if isinstance(data, np.ndarray | list | tuple):
        # With pandas' labels from 0, numbers in the options would not be positions from 1.
        return _framed(data).rename(columns=lambda label: f"v{label + 1}" if isinstance(label, int) else label)
    if isinstance(data, pd.DataFrame | pa.Table) or is_polars(data, "DataFrame"):
        return data
    if hasattr(data, "__arrow_c_stream__") and not hasattr(data, "to_frame"):
        return pa.table(data)
    advice = " Use `hullmark.dask.run`." if hasattr(data, "dask") else " Collect it first." * hasattr(data, "collect")
    raise TypeError(
        "The data must be a pandas or Polars frame, an Arrow table, an array or a path, "
        f"not {type(data).__module__}.{type(data).__name__}.{advice}"
    )


def _framed(data: Any) -> pd.DataFrame:
    try:
        return pd.DataFrame(data)
    except ValueError as cause:
        raise Error(f"The data is no table with a value in each row and column: {cause}.", "unusable_data") from None


def _gathered(kind: Kind, labelled: Iterable[tuple[Any, Any]]) -> Table:
    table, convert = Table(kind=kind), from_pandas if kind == "pandas" else from_arrow
    for position, (label, values) in enumerate(labelled, 1):
        name = name_of(label).strip() or f"c{position}"
        table.add(name, convert(name, values))
    return table


def is_polars(value: Any, class_name: str) -> bool:
    """Polars is not imported for this. Whoever has one of its objects has done so already."""
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(value, getattr(polars, class_name))


def frame_of(table: pa.Table, kind: Kind, index: "pd.Index[Any] | None" = None) -> Frame:
    """With an `index`, each row gets the label of the caller's row that its `row` counts to, from 1."""
    if kind == "arrow":
        return table
    if kind == "polars":
        # The process that loads a pickled result may not have imported Polars.
        return importlib.import_module("polars").from_arrow(table)
    frame = table.to_pandas(use_threads=False)
    if index is not None:
        positions = table["row"].to_numpy() - 1
        is_whole = len(positions) == len(index) and bool((positions[1:] > positions[:-1]).all())
        frame.index = index.copy() if is_whole else index.take(positions)
    return frame
