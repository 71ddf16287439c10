"""A frame's names and periods, found among those of the results, which are text as the engine spelled it."""

from decimal import Decimal, InvalidOperation
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hullmark._columns import TEXT

Integers: TypeAlias = NDArray[np.int64]

# The code of a label that the results do not have.
UNKNOWN = -1
# What the engine trims from a cell: Unicode's white space, and marks that cannot be seen.
PADDING = (
    "\0\t\n\v\f\r\x1a \x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
    "\u200b\u200e\u200f\u2028\u2029\u202f\u205f\u3000\ufeff"
)


def labels_of(cells: Any) -> Any:
    """A column of numbers or text as trimmed text, in which a missing cell is empty."""
    if cells.type != TEXT:
        cells = pa.array(cells.to_numpy(zero_copy_only=False), from_pandas=True).cast(TEXT)
    return pc.utf8_trim(cells.fill_null(""), PADDING)


def coded(in_frame: Any, in_job: Any) -> tuple[Integers, Integers]:
    """Numbers the job's distinct labels from 0, and gives the code of each label of the frame and of the job.

    A label that the job has as it is spelled is that one. Any other is looked for by its value as a number, or else
    in any letter case: pandas reads a file's `007` as 7, and the engine takes `Q1` and `q1` for one period.
    """
    known, asked = pc.dictionary_encode(in_job), pc.dictionary_encode(in_frame)
    codes = np.array(pc.index_in(asked.dictionary, known.dictionary).fill_null(UNKNOWN), np.int64)
    if len(missed := np.flatnonzero(codes == UNKNOWN)):
        by_meaning = {_meaning(label): code for code, label in enumerate(known.dictionary.to_pylist())}
        labels = asked.dictionary.take(missed).to_pylist()
        codes[missed] = [by_meaning.get(_meaning(label), UNKNOWN) for label in labels]
    return codes[asked.indices.to_numpy()], np.array(known.indices, np.int64)


def _meaning(label: str) -> Decimal | str:
    # As floats, long codes that differ only in their last digits would be equal.
    try:
        number = Decimal(label)
    except InvalidOperation:
        return label.casefold()
    return number if number.is_finite() else label.casefold()
