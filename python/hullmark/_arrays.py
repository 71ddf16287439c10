"""A table made of arrays that were passed in place of the columns' names, as in `run(inputs=X, outputs=Y)`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hullmark._columns import Column
from hullmark._errors import option_error
from hullmark._options import TAKE_COLUMNS, control_of
from hullmark._tables import Table, is_polars, table_of

# The letters that the literature uses. Another array's columns are named after its option.
PREFIXES = {"inputs": "x", "outputs": "y", "undesirable": "b"}
PRICED = {"input_prices": "inputs", "output_prices": "outputs"}


def is_array(option: str, value: Any) -> bool:
    """Whether an option's value is data. Text and lists of text name the columns of other arrays."""
    if control_of(option) not in TAKE_COLUMNS or not hasattr(value, "__len__") or isinstance(value, str | Mapping):
        return False
    is_names = isinstance(value, list | tuple) and all(isinstance(item, str) for item in value)
    return control_of(option) == "column" or not is_names


def gather(arrays: Mapping[str, Any]) -> tuple[Table, dict[str, Any]]:
    """One table of all the arrays, and the options that name their columns in it."""
    parts = {option: _table_of(option, value) for option, value in arrays.items()}
    columns: dict[str, Column] = {}
    named = _take_shared_prices(parts)
    for option, part in parts.items():
        for column in part.columns:
            if not _are_alike(columns.setdefault(column.name, column), column):
                raise option_error(
                    option, f'`{option}` has a column "{column.name}" that differs from another. Rename it.'
                )
        names = [column.name for column in part.columns]
        named[option] = names[0] if control_of(option) == "column" and len(names) == 1 else names

    table = Table(list(columns.values()), next((it.kind for it in parts.values() if it.kind != "pandas"), "pandas"))
    indexes = [(option, part.index) for option, part in parts.items() if part.index is not None]
    for option, index in indexes[1:]:
        if not index.equals(indexes[0][1]):
            raise option_error(
                option,
                f"`{option}` and `{indexes[0][0]}` have different indexes, so their rows may not be the same units. "
                "Align them, or pass their values alone.",
            )
    if indexes:
        table.add_index(indexes[0][1])
    return table, named


def _take_shared_prices(parts: dict[str, Table]) -> dict[str, Any]:
    """Takes out the prices that are one number for each column and not for each unit, and gives them as options."""
    options: dict[str, Any] = {}
    for option, side in PRICED.items():
        if option in parts and side in parts and len(parts[option].columns) == 1:
            prices, priced, labels = parts[option].columns[0].cells, parts[side].columns, parts[option].index
            if len(prices) == len(priced) != len(priced[0].cells):
                names = [column.name for column in priced]
                if labels is not None and labels.inferred_type == "string":
                    names = list(labels)
                options[option] = dict(zip(names, prices.to_pylist(), strict=True))
                del parts[option]
    return options


def _table_of(option: str, value: Any) -> Table:
    """Its index is kept only if it is the caller's own, and adds no columns yet."""
    has_index = isinstance(value, pd.DataFrame | pd.Series)
    if is_polars(value, "Series"):
        value = value.to_frame(value.name or _names(option, 1)[0])
    elif isinstance(value, pa.Array | pa.ChunkedArray):
        value = pa.table([value], _names(option, 1))
    elif has_index or not hasattr(value, "columns"):
        if isinstance(value, np.ndarray) and value.ndim > 2:
            raise option_error(option, f"`{option}` must have a row for each unit, and at most two dimensions.")
        value = pd.DataFrame(value)
        if not all(isinstance(label, str) for label in value.columns):
            value = value.set_axis(_names(option, value.shape[1]), axis="columns")
    table = table_of(value.reset_index(drop=True) if isinstance(value, pd.DataFrame) else value)
    if table.skipped:
        raise option_error(option, f'In `{option}`, column "{table.skipped[0]}" holds neither numbers nor text.')
    return replace(table, index=value.index if has_index else None)


def _names(option: str, count: int) -> list[str]:
    if count == 1 and option not in PREFIXES:
        return [option]
    return [f"{PREFIXES.get(option, option + '_')}{number}" for number in range(1, count + 1)]


def _are_alike(one: Column, other: Column) -> bool:
    return one is other or bool(one.cells.to_pandas().equals(other.cells.to_pandas()))
