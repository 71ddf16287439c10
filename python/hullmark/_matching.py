"""Which row of a job's data each row of a frame is, or why the frame is not the job's.

Rows are paired by name and period. Rows that those do not tell apart are paired in order, so a job with no names is
paired by position. The numbers that the job used then confirm the pairing.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hullmark._columns import TEXT, Column
from hullmark._errors import Error, HullmarkWarning
from hullmark._names import UNKNOWN, Integers, coded, labels_of
from hullmark._tables import Table
from hullmark._values import Numbers, Values, differing

# The options that identify a row, which are also the names of those fields of a result, and what their columns hold.
KEYS = {"id": "the units' names", "period": "the periods"}


@dataclass(frozen=True)
class JobData:
    """What is known of the table that a job ran on."""

    spec: Mapping[str, Any]
    row_count: int
    # The `row`, `id` and any `period` of each row that has a result, once.
    keys: pa.Table
    values: Values

    @classmethod
    def of(cls, document: Mapping[str, Any], units: pa.Table, values: Values) -> "JobData":
        _, firsts = np.unique(units["row"].to_numpy(), return_index=True)
        keys = units.select([name for name in ("row", *KEYS) if name in units.column_names]).take(firsts)
        return cls(document["spec"], document["summary"]["units"], keys, values)

    @property
    def positions(self) -> Integers:
        """Of the rows that have a result, from 0."""
        return np.asarray(self.keys["row"].to_numpy() - 1, np.int64)

    def describe(self, at: int) -> str:
        (key,) = self.keys.slice(at, 1).to_pylist()
        unit = f'"{key["id"]}"' if "id" in self.spec else f"row {key['row']}"
        return f"{unit} in {key['period']}" if key.get("period") else unit


def match(frame: Table, row_count: int, job: JobData) -> tuple[Integers, list[HullmarkWarning]]:
    """The position in the frame of each row of `job.keys`, and a warning if nothing confirms them."""
    if row_count != job.row_count:
        raise _refusal(
            f"It has {row_count:,} rows, and the job's data {job.row_count:,}. Join the rows that the job ran on, "
            "which after a step such as `where` are those that it left, and filter afterwards."
        )
    if "id" in job.spec:
        places, repeated = _by_name(frame, job)
        doubt = None if repeated is None else f"Several rows are {job.describe(repeated)}, so they go by their order"
    else:
        places, doubt = _by_position(frame, job), "The units have no names, so rows go by their position"
    if _is_confirmed(frame, job, places, doubt) or doubt is None:
        return places, []
    message = f"{doubt}, and the job's numbers are not at hand in both to confirm it."
    if "id" in job.spec:
        raise Error(f"{message} Run the job with an `id` and a `period` that tell the rows apart.", "repeated_names")
    return places, [HullmarkWarning(f"{message} The rows must be in the order that the job had.", "unconfirmed_order")]


def column_of(frame: Table, name: str) -> Column | None:
    """As the engine finds a column: letter case matters only between headers that differ in nothing else."""
    alike = [column for column in frame.columns if column.name.casefold() == name.casefold()]
    return next((column for column in alike if column.name == name), alike[0] if alike else None)


def _by_position(frame: Table, job: JobData) -> Integers:
    if "period" in job.spec and column_of(frame, job.spec["period"]):
        in_frame, in_job = _codes(frame, job, "period")
        if len(moved := np.flatnonzero(in_frame[job.positions] != in_job)):
            raise _refusal(
                f"It has another period for the job's {job.describe(moved[0])}. The units have no names, so rows go "
                "by their position: restore the order that the job had."
            )
    return job.positions


def _by_name(frame: Table, job: JobData) -> tuple[Integers, int | None]:
    """Also gives one of the job's rows whose name and period another has too, if there is any."""
    in_frame, in_job = _codes(frame, job, "id")
    # The engine calls a unit with an empty name by its row, which in a frame of another order is not its position.
    is_blank = _flags(pc.equal(_labels(frame, job, "id"), pa.scalar("", TEXT)))
    is_numbered = _flags(pc.equal(job.keys["id"], job.keys["row"].cast(TEXT)))
    if is_blank.any():
        is_nameless = is_numbered & ~np.isin(in_job, in_frame)
        if is_nameless.sum() < is_blank.sum():
            # A row's number is another unit's name too.
            is_nameless |= is_numbered & is_blank[job.positions]
        in_frame[is_blank] = in_job[is_nameless] = len(in_job)
    if "period" in job.spec:
        frame_periods, job_periods = _codes(frame, job, "period")
        is_known = (in_frame != UNKNOWN) & (frame_periods != UNKNOWN)
        in_frame = np.where(is_known, in_frame * len(in_job) + frame_periods, UNKNOWN)
        in_job = in_job * len(in_job) + job_periods

    job_turns, frame_turns = _turns(in_job), _turns(in_frame)
    places = pd.MultiIndex.from_arrays([in_frame, frame_turns]).get_indexer(
        pd.MultiIndex.from_arrays([in_job, job_turns])
    )
    if len(absent := np.flatnonzero(places < 0)):
        lacks = "has too few rows for" if job_turns[absent[0]] else "has no row for"
        raise _refusal(f"It {lacks} {job.describe(absent[0])}, and lacks {len(absent):,} of the job's rows in all.")
    # An index has no result for a unit's first period, so a spare row is wrong only if it repeats a row that has one.
    if len(spare := np.flatnonzero(np.isin(in_job, np.delete(in_frame, places)))):
        raise _refusal(f"It has more rows for {job.describe(spare[0])} than the job had.")
    return places.astype(np.int64), int(job_turns.argmax()) if job_turns.any() else None


def _is_confirmed(frame: Table, job: JobData, places: Integers, doubt: str | None) -> bool:
    """Whether the frame has some of the job's numbers in the right rows. Refuses one that has them otherwise."""
    positions, is_confirmed = job.positions, False
    numeric = [column for column in frame.columns if column.cells.type != TEXT]

    def numbers(column: Column) -> Numbers:
        return np.asarray(column.cells.to_numpy(zero_copy_only=False)[places])

    for name, of_job in job.values.columns.items():
        expected = of_job[positions]
        suspect = next((column for column in numeric if column.name == name), None)
        # Arrays have no headers, and a column may have been renamed, so any column that has the numbers will do.
        candidates = [suspect, *numeric] if suspect else numeric if doubt else []
        if any(len(differing(numbers(column), expected)) == 0 for column in candidates):
            # One number all the way down fits any order.
            is_confirmed |= bool(np.fmin.reduce(expected, initial=np.inf) < np.fmax.reduce(expected, initial=-np.inf))
            continue
        shuffled = (it for it in candidates if np.array_equal(np.sort(numbers(it)), np.sort(expected), equal_nan=True))
        if not suspect or job.values.is_edited:
            suspect = next(shuffled, None)
        if suspect:
            found = numbers(suspect)
            at = differing(found, expected)[0]
            advice = f"{doubt}: restore the order that the job had. " if doubt else ""
            raise _refusal(
                f'Its column "{suspect.name}" has {found[at]:.10g} for {job.describe(at)}, where the job had '
                f"{expected[at]:.10g}. {advice}If the column was changed on purpose, join the frame without it."
            )
    return is_confirmed


def _labels(frame: Table, job: JobData, key: str) -> Any:
    column = column_of(frame, job.spec[key])
    if column is None:
        raise _refusal(f'It has no column or index "{job.spec[key]}", from which the job took {KEYS[key]}.')
    return labels_of(column.cells)


def _codes(frame: Table, job: JobData, key: str) -> tuple[Integers, Integers]:
    return coded(_labels(frame, job, key), labels_of(job.keys[key].combine_chunks()))


def _turns(codes: Integers) -> Integers:
    """How many times each code has occurred before."""
    return np.asarray(pd.Series(codes).groupby(codes, sort=False).cumcount(), np.int64)


def _flags(booleans: Any) -> NDArray[np.bool_]:
    return np.asarray(booleans.to_numpy(zero_copy_only=False))


def _refusal(reason: str) -> Error:
    return Error(f"The frame is not the job's. {reason}", "wrong_frame")
