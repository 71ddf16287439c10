"""Columns of any type as the two that the engine reads, numbers and text, and their way to it and back."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

if TYPE_CHECKING:
    from hullmark._native import _Arrays, _Cells

# A float holds no larger integer exactly. Such a one may be a unit's code, so it keeps its digits, as text.
LARGEST_EXACT = 2**53
TEXT = pa.large_string()
TYPES: dict[str, pa.DataType] = {"int64": pa.int64(), "float64": pa.float64(), "large_string": TEXT}


class Column(NamedTuple):
    name: str
    # Of floats or of TEXT.
    cells: Any
    # Categories are text to a regression, even where they are written in digits.
    is_categorical: bool = False
    # The labels of ordered categories, in their order.
    ranking: tuple[str, ...] = ()


def from_pandas(name: str, values: "pd.Series[Any] | pd.Index[Any]") -> Column | None:
    """None for a column whose cells are not single values."""
    dtype = values.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        categories, codes = from_pandas(name, dtype.categories), pd.Categorical(values).codes
        return categories and _categorical(categories, pa.array(codes, mask=codes < 0), bool(dtype.ordered))
    if isinstance(dtype, np.dtype) and dtype.kind == "f":
        return Column(name, pa.array(values.to_numpy(np.float64)))
    if not isinstance(dtype, pd.PeriodDtype | pd.IntervalDtype | pd.SparseDtype):
        try:
            return from_arrow(name, pa.array(values, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            pass  # Arrow takes no column that mixes numbers and text.
    return Column(name, _spelled(values))


def from_arrow(name: str, cells: Any) -> Column | None:
    """None for a column whose cells are not single values."""
    if pa.types.is_string_view(cells.type):
        return Column(name, _unviewed(cells))
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    kind, types = cells.type, pa.types
    if types.is_dictionary(kind):
        categories = from_arrow(name, cells.dictionary)
        return categories and _categorical(categories, cells.indices, kind.ordered)
    if types.is_floating(kind) or types.is_null(kind) or (types.is_integer(kind) and _are_exact(cells)):
        return Column(name, cells.cast(pa.float64()))
    if types.is_decimal(kind):
        # Arrow's own cast is not correctly rounded, and its reading of digits is.
        return Column(name, cells.cast(TEXT).cast(pa.float64()))
    if types.is_boolean(kind):
        return Column(name, pc.utf8_upper(cells.cast(TEXT)))
    if types.is_integer(kind) or types.is_string(kind) or types.is_large_string(kind):
        return Column(name, cells.cast(TEXT))
    if getattr(kind, "extension_name", None) == "pandas.period":
        return from_pandas(name, cells.to_pandas())
    if types.is_timestamp(kind):
        # As in a workbook: ISO text on the local clock, without a time of midnight.
        moments = pc.strftime(cells.cast(pa.timestamp("s", kind.tz), safe=False), "%Y-%m-%dT%H:%M:%S")
        return Column(name, pc.replace_substring(moments, "T00:00:00", "").cast(TEXT))
    if types.is_nested(kind) or types.is_binary(kind) or types.is_large_binary(kind) or types.is_binary_view(kind):
        return None
    return Column(name, _spelled(cells.to_pylist()))


def _unviewed(views: Any) -> Any:
    try:
        texts = views.cast(TEXT)
    except pa.ArrowNotImplementedError:
        # Before release 18, pyarrow can do little with a view but list it.
        return pa.array(views.to_pylist(), TEXT)
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def _categorical(categories: Column, codes: Any, is_ordered: bool) -> Column:
    present = categories.cells.take(np.unique(codes.drop_null().to_numpy())).to_pylist() if is_ordered else []
    return Column(categories.name, categories.cells.take(codes), True, tuple(_spelled(present).drop_null().to_pylist()))


def _are_exact(integers: Any) -> bool:
    values = integers.drop_null().to_numpy()
    return len(values) == 0 or (-LARGEST_EXACT <= int(values.min()) and int(values.max()) <= LARGEST_EXACT)


def _spelled(cells: Iterable[Any]) -> Any:
    def spell(cell: Any) -> str | None:
        if pd.isna(cell) is True:
            return None
        if isinstance(cell, float | np.floating):
            # With an exponent, the point of 1.234 cannot be taken for a separator of thousands.
            return str(int(cell)) if cell.is_integer() else np.format_float_scientific(cell)
        return str(cell)

    return pa.array([spell(cell) for cell in cells], TEXT)


def in_ranked_dictionary(column: Column) -> Any:
    """Ordered categories as text in an Arrow dictionary, which a Parquet file keeps in its order."""
    labels = pa.array(column.ranking, TEXT)
    texts = column.cells if column.cells.type == TEXT else _spelled(column.cells.to_pylist())
    return pa.DictionaryArray.from_arrays(pc.index_in(texts, labels), labels, ordered=True)


def take(columns: Sequence[Column], rows: Any) -> list[Column]:
    return [column._replace(cells=column.cells.take(rows)) for column in columns]


def stacked(tables: Sequence[Sequence[Column]]) -> list[Column]:
    """Tables with the same columns, end to end. A column that is text in any of them becomes text."""

    def stack(parts: tuple[Column, ...]) -> Column:
        cells = [part.cells for part in parts]
        if any(part.type == TEXT for part in cells):
            cells = [part if part.type == TEXT else _spelled(part.to_pylist()) for part in cells]
        return parts[0]._replace(cells=pa.concat_arrays(cells))

    return [stack(parts) for parts in zip(*tables, strict=True)]


def for_engine(columns: Sequence[Column]) -> "list[tuple[str, list[str] | None, _Cells]]":
    return [(it.name, list(it.ranking) if it.is_categorical else None, _buffers(it.cells)) for it in columns]


def _buffers(cells: Any) -> "_Cells":
    if cells.type != TEXT:
        numbers = cells.to_numpy(zero_copy_only=False)
        # Numbers that came over a network can lie at any address, and the engine reads only aligned ones.
        return (numbers.copy() if numbers.ctypes.data % numbers.itemsize else numbers,)
    texts = cells.fill_null("") if cells.null_count else cells
    _, offsets, content = texts.buffers()
    offsets = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    return offsets - offsets[0], np.frombuffer(content or b"", np.uint8)[offsets[0] : offsets[-1]]


def from_engine(arrays: "_Arrays") -> pa.Table:
    columns = [
        pa.Array.from_buffers(TYPES[kind], length, [pa.foreign_buffer(it.address, it.size, it) for it in buffers])
        for _, kind, length, buffers in arrays
    ]
    return pa.Table.from_arrays(columns, [name for name, *_ in arrays])
